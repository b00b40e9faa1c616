package report

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// Value is an option of a run or a cell of a table. The zero Value is empty:
// null in JSON, and a blank cell in the page.
type Value struct {
	kind   kind
	number float64
	text   string // also "true" or "false"
	list   []Value
}

type kind uint8

const (
	kindEmpty kind = iota
	kindNumber
	kindText
	kindBool
	kindList
)

// Number returns x as a Value. JSON has no NaN or infinity, so there they become
// the strings "NaN", "Infinity" and "-Infinity", which Python's float and
// JavaScript's Number both read.
func Number(x float64) Value { return Value{kind: kindNumber, number: x} }

// Text returns s as a Value.
func Text(s string) Value { return Value{kind: kindText, text: s} }

// Bool returns b as a Value.
func Bool(b bool) Value { return Value{kind: kindBool, text: strconv.FormatBool(b)} }

// List returns the items as one Value.
func List(items ...Value) Value { return Value{kind: kindList, list: append([]Value{}, items...)} }

// MarshalJSON writes numbers at full precision.
func (v Value) MarshalJSON() ([]byte, error) {
	switch v.kind {
	case kindNumber:
		if name := nonFiniteName(v.number); name != "" {
			return json.Marshal(name)
		}
		return json.Marshal(v.number)
	case kindText:
		return json.Marshal(v.text)
	case kindBool:
		return []byte(v.text), nil
	case kindList:
		return json.Marshal(v.list)
	}
	return []byte("null"), nil
}

// String is the value as the page shows it: whole numbers in full, and others to
// six significant figures.
func (v Value) String() string {
	switch v.kind {
	case kindNumber:
		if name := nonFiniteName(v.number); name != "" {
			return name
		}
		if v.number == math.Trunc(v.number) && math.Abs(v.number) < 1<<53 {
			return strconv.FormatInt(int64(v.number), 10)
		}
		return strconv.FormatFloat(v.number, 'g', 6, 64)
	case kindList:
		items := make([]string, len(v.list))
		for i, item := range v.list {
			items[i] = item.String()
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return v.text
}

func nonFiniteName(x float64) string {
	switch {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	}
	return ""
}
