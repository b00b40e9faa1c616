package network

import "testing"

func TestTheReferenceNetworksAreJudgedRightly(t *testing.T) {
	judged := 0
	for _, n := range referenceNetworks(t) {
		for _, method := range []string{DMF, DMFFull} {
			r := run(t, n.declare(), Options{Method: method, Duration: n.Duration, Record: []string{}})
			switch {
			case n.Noise[0] == 0.05:
				warns(t, r, "escape")
			case n.Noise[0] != 0.01:
				continue
			case method == DMFFull || len(n.Size) == 1:
				trusted(t, r)
			default:
				warns(t, r, "correlation")
			}
			judged++
		}
	}
	if judged != 22 {
		t.Errorf("judged %d runs", judged)
	}
}

func trusted(t *testing.T, r *Result) {
	t.Helper()
	if !r.Trusted() {
		t.Errorf("untrusted: %v", r.Warnings())
	}
}

// warns returns the run's warning of a cause.
func warns(t *testing.T, r *Result, cause string) Warning {
	t.Helper()
	for _, w := range r.Warnings() {
		if w.Cause == cause && !r.Trusted() {
			return w
		}
	}
	t.Fatalf("%s: no warning of cause %q in %v", r.Options().Method, cause, r.Warnings())
	return Warning{}
}
