package lang

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// seriesKey is a key in its parts.
type seriesKey struct {
	cluster, quantity string
	variables         []string
}

// parseKey takes the longest name that fits, as a cluster's may hold dots.
func parseKey(text string, clusters []string) (key seriesKey) {
	for _, name := range clusters {
		if len(name) > len(key.cluster) && strings.HasPrefix(text, name) && strings.HasPrefix(text[len(name):], ".") {
			key.cluster = name
		}
	}
	if key.cluster == "" && !strings.HasPrefix(text, "cov.") { // by its index
		key.cluster, _, _ = strings.Cut(text, ".")
	}
	parts := strings.Split(strings.TrimPrefix(text, key.cluster+"."), ".")
	key.quantity, key.variables = parts[0], parts[1:]
	return key
}

// symbol is the quantity as a paper writes it.
func (k seriesKey) symbol() string {
	separator := ""
	if slices.ContainsFunc(k.variables, func(name string) bool { return utf8.RuneCountInString(name) > 1 }) {
		separator = ","
	}
	subscript := "_{" + strings.Join(k.variables, separator) + "}"
	if half := len(k.variables) / 2; k.quantity == "cov" {
		return "cov(" + strings.Join(k.variables[:half], ".") + ", " + strings.Join(k.variables[half:], ".") + ")"
	}
	return cmp.Or(map[string]string{
		"mu": "μ" + subscript, "gamma": "γ" + subscript, "rho": "ρ" + subscript, "sync": "S",
		"above_local": "W_{local}", "above_global": "W_{global}", "rate_local": "Z_{local}", "rate_global": "Z_{global}",
	}[k.quantity], k.quantity)
}

func clusterLabel(name string) string {
	if _, err := strconv.Atoi(name); err == nil {
		return "cluster " + name
	}
	return name
}
