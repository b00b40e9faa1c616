package report

import (
	"encoding/json"
	"io"
	"time"
	"unicode/utf8"
)

// formatVersion rises when a field of run.json is removed or changes its meaning.
const formatVersion = 1

// document is run.json.
type document struct {
	Format        string          `json:"format"`
	FormatVersion int             `json:"format_version"`
	Version       string          `json:"fnsim_version"`
	Backend       string          `json:"backend"`
	Threads       int             `json:"threads"`
	Arguments     []string        `json:"arguments"`
	Seed          uint64          `json:"seed"`
	Started       string          `json:"started,omitempty"`
	Script        scriptRecord    `json:"script"`
	Outcome       outcomeRecord   `json:"outcome"`
	Runs          []runRecord     `json:"runs"`
	RunsOmitted   int             `json:"runs_omitted,omitempty"`
	Warnings      []warningRecord `json:"warnings"`
	// WarningsOmitted counts repeats too.
	WarningsOmitted int      `json:"warnings_omitted,omitempty"`
	Files           []string `json:"files"`
}

type scriptRecord struct {
	Name string `json:"name"`
	Text string `json:"text"`
	// Bytes is the exact script when it is not UTF-8, which Text cannot hold.
	Bytes []byte `json:"base64,omitempty"`
}

type outcomeRecord struct {
	Status  Status  `json:"status"`
	Error   string  `json:"error,omitempty"`
	Seconds float64 `json:"seconds"`
}

type runRecord struct {
	Kind    string           `json:"kind"` // "run" or "sweep"
	Where   string           `json:"where,omitempty"`
	Network string           `json:"network,omitempty"`
	Options map[string]Value `json:"options"`
	Seed    *uint64          `json:"seed"`
	Seconds float64          `json:"seconds"`
	Error   string           `json:"error,omitempty"`
	Sweep   *sweepRecord     `json:"sweep,omitempty"`
}

type sweepRecord struct {
	Over     map[string][]Value `json:"over"`
	Points   int                `json:"points"`
	Failed   int                `json:"failed"`
	Failures []string           `json:"failures"` // the first maxFailures
}

type warningRecord struct {
	Text  string `json:"text"`
	Count int    `json:"count"`
}

// WriteJSON writes run.json, as the report stands now.
func (r *Report) WriteJSON(w io.Writer) error {
	r.mu.Lock()
	doc := r.document()
	r.mu.Unlock()
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(doc)
}

// document returns a copy that later events do not change. The caller holds r.mu.
func (r *Report) document() document {
	h := r.header
	doc := document{
		Format: "fnsim-run", FormatVersion: formatVersion,
		Version: h.Version, Backend: h.Backend, Threads: h.Threads, Arguments: h.Arguments, Seed: h.Seed,
		Script:  scriptRecord{Name: h.ScriptName, Text: h.ScriptText},
		Outcome: outcomeRecord{r.outcome.Status, r.outcome.Error, r.outcome.Elapsed.Seconds()},
		Runs:    append([]runRecord{}, r.runs...), RunsOmitted: r.runsOmitted,
		Warnings: append([]warningRecord{}, r.warnings...), WarningsOmitted: r.warningsOmitted,
		Files: append([]string{}, r.files...),
	}
	if !h.Started.IsZero() {
		doc.Started = h.Started.Format(time.RFC3339)
	}
	if !utf8.ValidString(h.ScriptText) {
		doc.Script.Bytes = []byte(h.ScriptText)
	}
	return doc
}
