package report

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fnsim/fnsim/internal/testenv"
)

// inspector frames the report, and writes down what the browser made of it.
const inspector = `<!DOCTYPE html><body><script>
function inspect(frame) {
  const all = selector => [...frame.contentDocument.querySelectorAll(selector)];
  const texts = {};
  for (const selector of SELECTORS) texts[selector] = all(selector).map(e => e.textContent);
  document.body.textContent = "FOUND:" + encodeURIComponent(JSON.stringify({
    texts,
    sections: all("section").map(e => e.id),
    injected: all("script, b, [onerror]").length,
    imageWidths: all("img").map(e => e.naturalWidth),
    links: all("#files a").map(e => e.href),
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
  }));
}
</script><iframe src="out/report.html" onload="inspect(this)"></iframe>`

type findings struct {
	Texts              map[string][]string
	Sections, Links    []string
	ImageWidths        []int
	Injected, Requests int
}

// inspect loads the report in headless Chromium, and returns the site's address too.
func inspect(t *testing.T, r *Report, selectors []string) (found findings, site string) {
	chromium := testenv.Program(t, "chromium")
	list, err := json.Marshal(selectors)
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{"/": strings.Replace(inspector, "SELECTORS", string(list), 1), "/out/report.html": written(t, r.WriteHTML)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		w.Header().Set("Content-Type", "text/html") // the page must name its own encoding, as on disk
		fmt.Fprint(w, pages[request.URL.Path])
	}))
	defer server.Close()

	arguments := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom", server.URL,
	}
	if os.Geteuid() == 0 {
		arguments = append(arguments, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, chromium, arguments...).Output()
	match := regexp.MustCompile(`FOUND:(%[^<\s]*)`).FindSubmatch(dom)
	if err != nil || match == nil {
		t.Fatalf("chromium: %v: %s", err, dom)
	}
	decoded, err := url.PathUnescape(string(match[1]))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(decoded), &found); err != nil {
		t.Fatal(err)
	}
	return found, server.URL
}

func TestHostileTextStaysTextInABrowser(t *testing.T) {
	const text = `</title></pre></td>"><b>γ &amp;</b><script>document.body.remove()</script><img src=x onerror=x()><!--`
	var picture bytes.Buffer
	if err := png.Encode(&picture, image.NewGray(image.Rect(0, 0, 7, 7))); err != nil {
		t.Fatal(err)
	}
	r := New(Header{ScriptName: text, ScriptText: text + "\n\n\tend", Arguments: []string{text}, Version: text, Backend: text})
	r.AddWarning(text)
	fmt.Fprint(r.Printed(), "\n"+text+"\x00\xff")
	r.AddFigure(Figure{File: "javascript:x()#?.png", Title: text, Image: picture.Bytes()})
	r.AddFigure(Figure{File: "../" + text, Image: []byte(`<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>x()</script></svg>`)})
	r.AddTable(Table{Title: text, Columns: []string{text, "n"}, Rows: [][]Value{{Text(text), Number(0.30000000000000004)}, {{}}}})
	r.AddRun(Run{Where: text, Network: text, Options: map[string]Value{"o": Text(text)}, Error: text})
	r.SetOutcome(Outcome{Status: Failed, Error: text})

	want := map[string][]string{
		"title":        {text + " – fnsim report"},
		"h1":           {text},
		"#command":     {"fnsim '" + text + "'"},
		"#error":       {text},
		"#warnings li": {text},
		"figcaption":   {text + " · javascript:x()#?.png", "../" + text},
		"h3":           {text + " (2 rows)"},
		"#results th":  {text, "n"},
		"#results td":  {text, "0.3", "", ""},
		"#printed pre": {"\n" + text + "\ufffd\ufffd"},
		"#runs td":     {"1", text, text, "o\u00a0=\u00a0" + text, "", "0 ms", "", text},
		"#script li":   {text, "", "\tend"},
	}
	var selectors []string
	for selector := range want {
		selectors = append(selectors, selector)
	}
	found, site := inspect(t, r, selectors)
	expected := findings{
		Texts: want, Sections: []string{"warnings", "results", "printed", "runs", "files", "script"},
		ImageWidths: []int{7, 9}, Links: []string{site + "/out/javascript:x%28%29%23%3F.png"},
	}
	if !reflect.DeepEqual(found, expected) {
		t.Errorf("the browser found\n%+v\nwant\n%+v", found, expected)
	}
}
