// Package notation prints a system of differential equations as plain text, as
// LaTeX, and as a file for XPPAUT.
//
// Graphs are first collected into sums of products (collect.go). Parts that are
// large and shared, or too wide for a line, get names (layout.go). One printer
// then places the brackets (print.go), and a dialect supplies the spelling.
package notation

import "github.com/fnsim/fnsim/internal/graph"

// timeSymbol is the symbol of the independent variable.
const timeSymbol = "t"

// Name is how a symbol is shown. An empty field is derived from the symbol.
type Name struct{ Text, LaTeX string }

// Equation is d Symbol/dt = Slope.
type Equation struct {
	Symbol  string
	Slope   *graph.Node
	Initial float64
}

// Definition is a named intermediate that later definitions and the equations may mention.
type Definition struct {
	Symbol string
	Value  *graph.Node
}

// Parameter is a named constant.
type Parameter struct {
	Symbol string
	Value  float64
}

// System is what is printed. Its graphs hold mathematics only, not a kernel's
// loads, fused or bit operations. The symbol "t" is time.
type System struct {
	Title          string
	Names          map[string]Name // by symbol
	Parameters     []Parameter
	Definitions    []Definition // each after those that it mentions
	Equations      []Equation
	Duration, Step float64 // of XPPAUT's run; zero leaves its default
}

// roots returns the graphs of the definitions, then those of the equations.
func (s System) roots() []*graph.Node {
	var roots []*graph.Node
	for _, d := range s.Definitions {
		roots = append(roots, d.Value)
	}
	for _, e := range s.Equations {
		roots = append(roots, e.Slope)
	}
	return roots
}

// declared returns the symbols of the variables, parameters and definitions.
func (s System) declared() []string {
	var symbols []string
	for _, e := range s.Equations {
		symbols = append(symbols, e.Symbol)
	}
	for _, p := range s.Parameters {
		symbols = append(symbols, p.Symbol)
	}
	for _, d := range s.Definitions {
		symbols = append(symbols, d.Symbol)
	}
	return symbols
}

// symbols returns every symbol once: time, the declared ones, and any others that the graphs mention.
func (s System) symbols() []string {
	all := append([]string{timeSymbol}, s.declared()...)
	for _, n := range graph.Sorted(s.roots()...) {
		if n.Op == graph.Symbol {
			all = append(all, n.Name)
		}
	}
	var symbols []string
	seen := map[string]bool{}
	for _, symbol := range all {
		if !seen[symbol] {
			symbols, seen[symbol] = append(symbols, symbol), true
		}
	}
	return symbols
}

func (s System) textName(symbol string) string {
	if name := s.Names[symbol].Text; name != "" {
		return name
	}
	return symbol
}
