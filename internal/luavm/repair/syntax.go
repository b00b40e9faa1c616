package repair

import (
	"bytes"
	"fmt"
	"sort"
	"strings"
	"unicode"
)

const continueAdvice = "Lua 5.1 has neither goto nor continue; put the rest of the loop's body in an 'if'"

// adviceOn says what to write for an operator of another language, or returns "".
func adviceOn(symbol string) string {
	switch symbol {
	case "//":
		return "write math.floor(a / b) to divide, or -- to start a comment"
	case "/*":
		return "write a comment as --[[ ... ]]"
	case "!=", "<>", "!==":
		return "write ~="
	case "===":
		return "write =="
	case "!", "~":
		return "write not"
	case "&&", "&":
		return "write and"
	case "||", "|":
		return "write or"
	case "**":
		return "write ^ for a power"
	case "++":
		return "write x = x + 1"
	case "+=", "-=", "*=", "/=", "^=", "%=", "..=":
		return fmt.Sprintf("write x = x %s y", strings.TrimSuffix(symbol, "="))
	case "<<":
		return "write a * 2^n"
	case ">>":
		return "write math.floor(a / 2^n)"
	case "?":
		return "write condition and a or b"
	case "::":
		return "there are no labels, and a method is called with one colon"
	}
	return ""
}

func explainCharacter(r rune) string {
	problem := fmt.Sprintf("unexpected character %q", r)
	switch {
	case strings.ContainsRune("“”„‘’`´", r):
		return problem + `; write a plain quote, "`
	case strings.ContainsRune("−–—", r):
		return problem + "; write a plain minus, -"
	case strings.ContainsRune("×·", r):
		return problem + "; write *"
	case strings.ContainsRune("²³", r):
		return problem + "; write a power with ^"
	case unicode.IsSpace(r), unicode.Is(unicode.Cf, r):
		return problem + "; it is invisible, so retype the spaces on this line"
	case unicode.IsLetter(r):
		return problem + "; a Lua name has only the letters a to z, digits and _"
	}
	return problem
}

// clip shortens source text for a message.
func clip(text string) string {
	short, _, _ := strings.Cut(text[:min(len(text), 40)], "\n")
	if short == text {
		return text
	}
	return strings.ToValidUTF8(short, "") + "..."
}

// explain describes the token at which the parser gave up. The position is that of its last byte.
func (s *scanner) explain(line, column int) refusal {
	offset := 0
	for range line - 1 {
		offset += bytes.IndexByte(s.text[offset:], '\n') + 1
	}
	i := sort.Search(len(s.tokens)-1, func(i int) bool { return s.tokens[i].end >= offset+column })
	bad := &s.tokens[i]
	var before *token
	if i > 0 {
		before = &s.tokens[i-1]
	}
	if s.word(before) == "continue" {
		return refusal{before.line, continueAdvice}
	}
	message := fmt.Sprintf("syntax error near '%s'", clip(s.word(bad)))
	if advice := s.advise(i, before); advice != "" {
		message += ": " + advice
	}
	return refusal{bad.line, message}
}

// advise guesses the mistake behind the i-th token.
func (s *scanner) advise(i int, before *token) string {
	bad := &s.tokens[i]
	word, previous, opener := s.word(bad), s.word(before), s.word(bad.opener)
	awaited := s.awaitedKeyword(i)
	switch {
	case previous == "elif", previous == "elsif":
		return "write elseif"
	case previous == "import":
		return `write local name = require "name"`
	case (word == "#" || word == "%") && (before == nil || before.line < bad.line):
		return "a comment starts with --"
	case word == "[":
		return "write a list in braces, as {1, 2, 3}"
	case word == "=" && (awaited == "then" || awaited == "do"):
		return "write == to compare"
	case word == "=" && opener == "(":
		return "named arguments go in braces, as f{name = value}"
	case opener == "{" && (word == ":" || previous == ":"):
		return "write a field as name = value"
	case opener == "{" && word == "=":
		return `a field's name must be a plain word that is no keyword, or be written as ["name"]`
	case awaited != "" && endsValue(previous):
		return fmt.Sprintf("'%s' expected", awaited)
	case opener == "" && strings.Contains(" end until ) ] } ", " "+word+" ") && endsValue(previous):
		return "there is nothing here to close"
	case opener == "{" && endsValue(previous) && word != ")" && word != "]":
		return fmt.Sprintf("a comma is missing after '%s' on line %d, or the '{' on line %d is not closed",
			clip(previous), before.line, bad.opener.line)
	case len(opener) == 1 && endsValue(previous):
		return s.unclosed(bad.opener)
	}
	return ""
}

// awaitedKeyword returns the "then" or "do" that must follow the condition in which the i-th token stands, or "".
func (s *scanner) awaitedKeyword(i int) string {
	opener := s.tokens[i].opener
	for i--; i >= 0; i-- {
		switch t := &s.tokens[i]; s.word(t) {
		case "if", "elseif":
			if opener == nil || len(s.word(opener)) > 1 || s.word(opener) == "(" && opener.start == s.tokens[i+1].start {
				return "then"
			}
			return ""
		case "while":
			return "do"
		case "then", "do", "function", "{":
			return ""
		}
	}
	return ""
}

func endsValue(word string) bool {
	return word != "" && (isWordByte(word[len(word)-1]) || strings.ContainsAny(word[len(word)-1:], `)]}"'`))
}

func (s *scanner) unclosed(opener *token) string {
	return fmt.Sprintf("'%s' expected (to close '%s' at line %d)", closerOf(s.word(opener)), s.word(opener), opener.line)
}

// explainEnd describes a text that ends too soon.
func (s *scanner) explainEnd() refusal {
	last := &s.tokens[len(s.tokens)-1]
	if s.opener != nil {
		return refusal{last.line, s.unclosed(s.opener) + " near the end of the file"}
	}
	return refusal{last.line, fmt.Sprintf("syntax error: the file ends after '%s', within a statement", clip(s.word(last)))}
}
