package datafile

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// A square matrix, in any mixture of styles, is read rightly or refused.
func TestNoStyleIsMisread(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	const files = 5000
	refused := 0
	for range files {
		n, delimiter := 2+random.IntN(4), pick(",", ", ", ";", "\t", " ", "   ", "|")
		decimal, quote, stem := pick(".", ","), pick("", `"`), pick("A", "Area ", "é-")
		header, labels := pick("", "corner", "empty", "short"), random.IntN(2) == 0
		spaced := strings.Trim(delimiter, " ") == ""
		if spaced && stem == "Area " {
			quote = `"`
		}
		var names []string
		for i := range n {
			names = append(names, quote+stem+strconv.Itoa(i)+quote)
		}
		lines := []string{pick("", "# a note, with 2 numbers; 3", "Weights", "The weights of subject 12, second visit")}
		if top := strings.Join(names, delimiter); header != "" && labels {
			lines = append(lines, map[string]string{"corner": "to" + delimiter, "empty": quote + quote + delimiter}[header]+top)
		} else if header != "" {
			lines = append(lines, top)
		}
		values := make([][]float64, n)
		for i := range values {
			var fields []string
			if labels {
				fields = append(fields, names[i])
			}
			for range n {
				x := []float64{0, 1, float64(random.IntN(4000)-1000) / 1000, random.NormFloat64() * 1e-7}[random.IntN(4)]
				text := strings.Replace(fmt.Sprint(x), ".", decimal, 1)
				if delimiter[0] == ',' && strings.Contains(text, ",") {
					text = `"` + text + `"`
				}
				values[i], fields = append(values[i], x), append(fields, text)
			}
			lines = append(lines, strings.Join(fields, delimiter))
		}
		file := strings.Join(lines, pick("\n", "\r\n", "\n\n"))
		m, err := source{}.matrix([]byte(file))
		if err != nil {
			refused++
		} else if fmt.Sprint(m.Values) != fmt.Sprint(values) {
			t.Fatalf("%q was read as %s", file, showMatrix(m))
		}
	}
	// Only a number such as 1,234, or a header such as "Area 0,Area 1", leaves doubt.
	if refused > files/20 {
		t.Errorf("%d of %d files were refused", refused, files)
	}
}
