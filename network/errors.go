package network

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// FieldError is a fault in one field of a declaration or of a run's options.
type FieldError struct {
	// Path leads to the field, spelt as in a script, with lists counted from 1:
	// {"clusters", "2", "noise"}.
	Path []string
	Err  error
}

func (e *FieldError) Error() string {
	var path strings.Builder
	for i, part := range e.Path {
		if _, err := strconv.Atoi(part); err == nil {
			path.WriteString("[" + part + "]")
			continue
		}
		if i > 0 {
			path.WriteByte('.')
		}
		path.WriteString(part)
	}
	return path.String() + ": " + e.Err.Error()
}

func (e *FieldError) Unwrap() error { return e.Err }

// within puts the steps at the front of err's path. It passes nil through.
func within(err error, steps ...string) error {
	if err == nil {
		return nil
	}
	if field, ok := err.(*FieldError); ok { //nolint:errorlint // only the outermost path grows
		return &FieldError{append(steps, field.Path...), field.Err}
	}
	return &FieldError{steps, err}
}

// item names a list's element in a path.
func item(i int) string { return strconv.Itoa(i + 1) }

func fieldf(field, format string, args ...any) error {
	return within(fmt.Errorf(format, args...), field)
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func finite(field string, v float64) error {
	if !isFinite(v) {
		return fieldf(field, "must be a finite number, not %v", v)
	}
	return nil
}

func notNegative(field string, v float64) error {
	if !isFinite(v) || v < 0 {
		return fieldf(field, "must be a finite number, zero or more, not %v", v)
	}
	return nil
}

func positive(field string, v float64) error {
	if !isFinite(v) || v <= 0 {
		return fieldf(field, "must be a finite number above zero, not %v", v)
	}
	return nil
}
