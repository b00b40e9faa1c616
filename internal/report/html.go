package report

import (
	"bufio"
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed page.html
var pageTemplate string

// What the page shows. Beyond these, it points to run.json.
const (
	pageWarnings    = 100
	pageRuns        = 200
	pageFailures    = 5 // of one sweep
	pageFiles       = 200
	pageScriptLines = 5000
	pageScriptBytes = 512 << 10
	messageBytes    = 2000
)

// page is what the template sees. All its text is clipped, and none is escaped:
// html/template does that.
type page struct {
	Name, Command, Version, Backend, Started string
	Seed                                     uint64
	Threads                                  int
	Status                                   Status
	Error, Elapsed                           string

	Warnings []warningRecord
	Exhibits []exhibit
	Printed  excerpt
	Runs     []runView
	Files    []string
	Script   []string
	Omitted  struct{ Warnings, Exhibits, Runs, Files, ScriptLines int }
}

type runView struct {
	Number                              int
	Where, What, Options, Seed, Elapsed string
	Errors                              []string
}

// WriteHTML writes report.html, as the report stands now. The page has no
// scripts and loads nothing.
func (r *Report) WriteHTML(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{
		"count": count, "imageURL": imageURL, "fileURL": fileURL,
		"label": func(s string) string { return clip(s, cellBytes) },
		"next":  func(i int) int { return i + 1 },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(w)
	if err := t.Execute(buffered, r.page()); err != nil {
		return err
	}
	return buffered.Flush()
}

func (r *Report) page() page {
	r.mu.Lock()
	doc, exhibits, exhibitsOmitted := r.document(), slices.Clone(r.exhibits), r.exhibitsOmitted
	r.mu.Unlock()

	p := page{
		Name: clip(doc.Script.Name, cellBytes), Command: clip(commandLine(doc.Arguments), messageBytes),
		Version: doc.Version, Backend: doc.Backend, Seed: doc.Seed, Threads: doc.Threads,
		Started: strings.Replace(doc.Started, "T", " ", 1),
		Status:  doc.Outcome.Status, Error: clip(doc.Outcome.Error, 10*messageBytes),
		Elapsed: duration(doc.Outcome.Seconds), Exhibits: exhibits,
		Printed: r.printed.excerpt(), Files: firstOf(doc.Files, pageFiles),
	}
	p.Printed.Head, p.Printed.Tail = readable(p.Printed.Head), readable(p.Printed.Tail)
	for _, warning := range firstOf(doc.Warnings, pageWarnings) {
		p.Warnings = append(p.Warnings, warningRecord{clip(warning.Text, messageBytes), warning.Count})
	}
	p.Runs = runViews(doc.Runs)
	p.Script, p.Omitted.ScriptLines = scriptLines(doc.Script.Text)
	p.Omitted.Warnings = len(doc.Warnings) - len(p.Warnings) + doc.WarningsOmitted
	p.Omitted.Runs = len(doc.Runs) - len(p.Runs) + doc.RunsOmitted
	p.Omitted.Files = len(doc.Files) - len(p.Files)
	p.Omitted.Exhibits = exhibitsOmitted
	return p
}

// runViews shows the first runs, and as many again of the later ones that are
// sweeps or that failed.
func runViews(runs []runRecord) []runView {
	var views []runView
	for i, run := range runs {
		notable := run.Sweep != nil || run.Error != ""
		if i < pageRuns || notable && len(views) < 2*pageRuns {
			views = append(views, newRunView(i+1, run))
		}
	}
	return views
}

func newRunView(number int, run runRecord) runView {
	view := runView{Number: number, Where: clip(run.Where, cellBytes), What: run.Network, Elapsed: duration(run.Seconds)}
	var options []string
	for _, name := range slices.Sorted(maps.Keys(run.Options)) {
		options = append(options, name+"\u00a0=\u00a0"+run.Options[name].String())
	}
	view.Options = clip(strings.Join(options, ", "), messageBytes)
	if run.Seed != nil {
		view.Seed = fmt.Sprint(*run.Seed)
	}
	if run.Error != "" {
		view.Errors = []string{clip(run.Error, messageBytes)}
	}
	if s := run.Sweep; s != nil {
		view.What = "Sweep of " + count(s.Points, "point") + " over " + strings.Join(slices.Sorted(maps.Keys(s.Over)), ", ")
		for _, failure := range firstOf(s.Failures, pageFailures) {
			view.Errors = append(view.Errors, clip(failure, messageBytes))
		}
		if more := s.Failed - len(view.Errors); more > 0 {
			view.Errors = append(view.Errors, count(more, "more point")+" failed.")
		}
	}
	view.What = clip(view.What, cellBytes)
	return view
}

// scriptLines splits a script where Lua counts a new line.
func scriptLines(text string) (lines []string, omitted int) {
	text = strings.NewReplacer("\r\n", "\n", "\n\r", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\ufeff"))
	size := 0
	for line := range strings.Lines(text) {
		if len(lines) == pageScriptLines || size > pageScriptBytes {
			omitted++
			continue
		}
		line = clip(strings.TrimSuffix(line, "\n"), messageBytes)
		size += len(line)
		lines = append(lines, line)
	}
	return lines, omitted
}

// commandLine quotes the arguments as a POSIX shell needs them.
func commandLine(arguments []string) string {
	words := []string{"fnsim"}
	for _, word := range arguments {
		if word == "" || strings.ContainsAny(word, " \t\n'\"\\$`&|;<>()*?[]{}#~!") {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func duration(seconds float64) string {
	switch whole := int(seconds + 0.5); {
	case seconds < 0.9995:
		return fmt.Sprintf("%.3g ms", seconds*1000)
	case whole < 60:
		return fmt.Sprintf("%.3g s", seconds)
	case whole < 3600:
		return fmt.Sprintf("%d min %d s", whole/60, whole%60)
	default:
		return fmt.Sprintf("%d h %d min", whole/3600, whole%3600/60)
	}
}

// imageURL holds a picture for an img element, where an SVG can neither run a
// script nor load anything.
func imageURL(image []byte) template.URL {
	mediaType := "image/svg+xml"
	if bytes.HasPrefix(image, []byte("\x89PNG")) {
		mediaType = "image/png"
	}
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(image))
}

// fileURL links to a file beside the page. It is "" for one elsewhere.
func fileURL(name string) string {
	if !filepath.IsLocal(name) || len(name) > messageBytes {
		return ""
	}
	return (&url.URL{Path: "./" + filepath.ToSlash(name)}).String()
}
