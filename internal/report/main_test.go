package report

import (
	"flag"
	"testing"
)

// TestMain seeds the property tests. The flag -rapid.seed tries other cases.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}
