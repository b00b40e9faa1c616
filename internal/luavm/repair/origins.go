package repair

import (
	"weak"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// remembered is how many of its latest tables a constructor knows, so memory does not grow as a script runs.
const remembered = 64

// Origins knows which constructor made a table. The zero value is ready to use.
type Origins struct {
	sites map[string][]*site // by chunk
}

// site is one constructor in the source.
type site struct {
	line   int
	fields map[lua.LValue]int // the lines of those that begin on a later line
	tables []weak.Pointer[lua.LTable]
	made   int
}

// Find returns where a constructor wrote table[key], or else where the constructor begins.
func (o *Origins) Find(table *lua.LTable, key lua.LValue) (chunk string, line int, ok bool) {
	wanted := weak.Make(table)
	for chunk, sites := range o.sites {
		for _, s := range sites {
			for _, made := range s.tables {
				if made == wanted {
					return chunk, max(s.line, s.fields[key]), true
				}
			}
		}
	}
	return "", 0, false
}

func (o *Origins) forget(chunk string) { delete(o.sites, chunk) }

// maxSites bounds the constructors followed in one chunk: each costs a constant.
const maxSites = 5000

// newSite returns nil for a constructor that is not worth following: a list on one line, as inner loops make.
func (o *Origins) newSite(chunk string, e *ast.TableExpr) *site {
	if o == nil || len(o.sites[chunk]) >= maxSites {
		return nil
	}
	s := &site{line: e.Line(), fields: map[lua.LValue]int{}}
	items := 0
	for _, field := range e.Fields {
		key, start := scalar(field.Key), field.Key
		if start == nil {
			items++
			key, start = lua.LNumber(items), field.Value
		}
		if key != nil && start.Line() > s.line {
			s.fields[key] = start.Line()
		}
	}
	if len(s.fields) == 0 && items == len(e.Fields) {
		return nil
	}
	if o.sites == nil {
		o.sites = map[string][]*site{}
	}
	o.sites[chunk] = append(o.sites[chunk], s)
	return s
}

// remember returns its argument, a new table.
func (s *site) remember(L *lua.LState) int {
	table := weak.Make(L.CheckTable(1))
	if len(s.tables) < remembered {
		s.tables = append(s.tables, table)
	} else {
		s.tables[s.made%remembered] = table
	}
	s.made++
	return 1
}
