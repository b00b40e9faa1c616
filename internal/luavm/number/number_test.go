package number

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestWholePowersAreRoundedOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 500 {
		x, n := 20*random.Float64()-10, random.IntN(81)-40
		exact := big.NewRat(1, 1)
		for range max(n, -n) {
			exact.Mul(exact, new(big.Rat).SetFloat64(x))
		}
		if n < 0 {
			exact.Inv(exact)
		}
		if want, _ := exact.Float64(); Pow(x, float64(n)) != want {
			t.Fatalf("%v^%d = %v, want %v", x, n, Pow(x, float64(n)), want)
		}
	}
}
