package equation

import (
	"fmt"
	"strings"
	"unicode"
)

// Error is a mistake at one place in a text.
type Error struct {
	Line, Column    int // from 1; columns count characters
	Source, Message string
}

// Error gives the message, then the line with a caret under the column. A long
// line is cut down to the part near the caret.
func (e *Error) Error() string {
	const reach = 70
	source := []rune(strings.TrimRightFunc(e.Source, unicode.IsSpace))
	if len(source) == 0 {
		return e.Message
	}
	at := min(max(e.Column-1, 0), len(source))
	before, after := source[:at], source[at:]
	for len(before) > 0 && unicode.IsSpace(before[0]) {
		before = before[1:]
	}
	if len(before) > reach {
		before = append([]rune("..."), before[len(before)-reach:]...)
	}
	if len(after) > reach {
		after = append(after[:reach:reach], []rune("...")...)
	}
	indent := 0
	for _, r := range before {
		if !unicode.In(r, unicode.Mn, unicode.Cf) {
			indent++
		}
	}
	shown := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case !unicode.IsPrint(r):
			return ' '
		}
		return r
	}, string(before)+string(after))
	return fmt.Sprintf("%s\n    %s\n    %s^", e.Message, shown, strings.Repeat(" ", indent))
}

func (t token) errorf(format string, args ...any) *Error {
	return &Error{Line: t.line, Column: t.column, Message: fmt.Sprintf(format, args...)}
}

// located adds the source line to an error, if there is one.
func located(err *Error, text string) error {
	if err == nil {
		return nil
	}
	if len(text) <= MaxBytes {
		err.Source = splitLines(text)[err.Line-1]
	}
	return err
}

// brief shortens a name or number that is too long to quote.
func brief(text string) string {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return text
}
