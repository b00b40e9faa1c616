package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// plainLoop is the work of peers/langevin.c, as anyone would write it in Go.
func plainLoop(arguments []string) error {
	var size, trials, steps int
	if _, err := fmt.Sscan(strings.Join(arguments, " "), &size, &trials, &steps); err != nil {
		return err
	}
	const dt = 0.01
	w, kick, total := 0.2/float64(size), 0.01*math.Sqrt(dt), 0.0
	random := rand.New(rand.NewPCG(1, 2))
	for range trials {
		x, y, g := make([]float64, size), make([]float64, size), make([]float64, size)
		for step := range steps {
			sum, pulse := 0.0, 0.0
			if t := (float64(step) + 0.5) * dt; t > 100 && t < 110 {
				pulse = 0.1
			}
			for i, v := range x {
				g[i] = 1 / (1 + math.Exp((0.5-v)*10))
				sum += g[i]
			}
			for i, v := range x {
				x[i] += dt*(0.5*v*(v-0.1)*(1-v)-y[i]+w*(sum-g[i])+pulse) + kick*random.NormFloat64()
				y[i] += dt * (0.015*v - 0.003*y[i])
			}
		}
		for _, v := range x {
			total += v
		}
	}
	fmt.Printf("mean x at the end: %.6f\n", total/float64(size*trials))
	return nil
}
