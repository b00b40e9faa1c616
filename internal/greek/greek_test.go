package greek

import "testing"

func TestSpell(t *testing.T) {
	if got, want := Spell("α ρ σ τ_m ω Δ Σ Ω x"), "alpha rho sigma tau_m omega Delta Sigma Omega x"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for word, want := range map[string]bool{"theta": true, "Theta": true, "THETA": false, "Varsigma": false, "x": false, "": false} {
		if IsName(word) != want {
			t.Errorf("IsName(%q) should be %v", word, want)
		}
	}
}
