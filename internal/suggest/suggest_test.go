package suggest

import "testing"

func TestHint(t *testing.T) {
	known := []string{"noise", "size", "stimulus"}
	for typed, want := range map[string]string{
		"nosie":   `did you mean "noise"?`,
		"Size":    `did you mean "size"?`,
		"stimuli": `did you mean "stimulus"?`,
		"beta":    "choose from noise, size, stimulus",
	} {
		if got := Hint(typed, known); got != want {
			t.Errorf("Hint(%q) = %s, want %s", typed, got, want)
		}
	}
}
