package report

import "time"

// Header says what was run, and by what.
type Header struct {
	Version    string   // of fnsim
	Backend    string   // the back end in use
	Arguments  []string // the command line, without the program's name
	Seed       uint64
	Threads    int
	ScriptName string
	ScriptText string
	Started    time.Time
}

// Run is one integration outside a sweep.
type Run struct {
	Where   string           // FILE:LINE of the call
	Network string           // a few words, such as "2 clusters, 100 neurons"
	Options map[string]Value // as they took effect, defaults included
	Seed    *uint64          // nil for a deterministic method
	Elapsed time.Duration
	Error   string // "" if it succeeded
}

// Sweep is a whole sweep, as one entry. Its rows go to AddTable.
type Sweep struct {
	Where    string
	Over     map[string][]Value // the values of each swept name
	Options  map[string]Value   // the run options that all points share
	Seed     *uint64            // nil for a deterministic method, or if it varies
	Points   int
	Failures []string // a sentence for each point that failed, with its values
	Elapsed  time.Duration
}

// Figure is a plot for the page.
type Figure struct {
	File  string // as saved in the output folder, in whatever format
	Title string
	Image []byte // the picture as PNG or SVG
}

// Table is a table for the page, such as a sweep's rows.
type Table struct {
	Title   string
	Columns []string
	Rows    [][]Value
}

// Status is how a script ended.
type Status string

// The ways that a script ends. A report is Running until SetOutcome is called.
const (
	Running     Status = "running"
	Done        Status = "done"
	Failed      Status = "failed"
	Interrupted Status = "interrupted"
)

// Outcome is the end of a script.
type Outcome struct {
	Status  Status
	Error   string // the message, if it failed
	Elapsed time.Duration
}
