package network

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/fnsim/fnsim/network/internal/measure"
)

// A run records far more than a script asks of it. So what is kept of most runs
// is a memo: the firings, the doubts, and the answers that were given. A result
// that is made from a memo repeats the run if it is asked something new.

type memo struct {
	Firings []measure.Firing
	Doubts  []measure.Doubt
	Answers []answer
	Draft   bool // the questions were guessed, so those not asked are to be left out
}

type topic uint8

const (
	askValues topic = iota // the rows from First up to End
	askErrors
	askMax    // the value and its time
	askSpikes // of Series.Cluster: the trial, neuron and time of each
)

type question struct {
	Topic      topic
	Series     measure.Series
	First, End int
}

type answer struct {
	Question question
	Numbers  []float64
}

// wholeSeries is the question whose answer holds that of q. It suits any number of rows.
func (q question) wholeSeries() question {
	q.First, q.End = 0, 0
	return q
}

// suits reports whether a run can be asked the question.
func (q question) suits(p *plan) bool {
	if q.Topic == askSpikes {
		return p.options.Spikes && q.Series.Cluster < len(p.Circuit.Clusters)
	}
	return q.End <= p.Line.Rows && slices.Contains(p.Series, q.Series)
}

func (q question) ask(p *plan, o measure.Outcome) (numbers []float64) {
	if q.Topic == askSpikes {
		for _, s := range o.Spikes(q.Series.Cluster) {
			numbers = append(numbers, float64(s.Trial), float64(s.Neuron), s.Time)
		}
		return numbers
	}
	if q.End == 0 {
		q.End = p.Line.Rows
	}
	numbers = make([]float64, q.End-q.First)
	if q.Topic == askErrors {
		o.Errors(numbers, q.Series)
	} else {
		o.Values(numbers, q.Series, q.First)
	}
	if q.Topic == askMax {
		value, time := p.peak(numbers)
		return []float64{value, time}
	}
	return numbers
}

func summarise(p *plan, o measure.Outcome) *memo {
	m := &memo{Firings: make([]measure.Firing, len(p.Circuit.Clusters)), Doubts: o.Doubts()}
	for cluster := range m.Firings {
		m.Firings[cluster] = o.Firing(cluster)
	}
	return m
}

// answers holds numbers by their question.
type answers map[question][]float64

func indexAnswers(list []answer) answers {
	known := make(answers, len(list))
	for _, a := range list {
		known[a.Question] = a.Numbers
	}
	return known
}

func (a answers) find(q question) ([]float64, bool) {
	if numbers, known := a[q]; known {
		return numbers, true
	}
	if series, known := a[q.wholeSeries()]; known && q.End <= len(series) {
		return series[q.First:q.End], true
	}
	return nil, false
}

// notebook is a memo that is being written.
type notebook struct {
	*shelf
	mutex  sync.Mutex
	memo   *memo
	noted  answers // those of memo
	room   float64 // for more, in bytes; below zero, the run is quicker repeated than kept
	stored bool    // some version of it is on the shelf
}

// note adds an answer, and reports whether that changed the notebook.
func (b *notebook) note(q question, numbers []float64) bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if _, known := b.noted.find(q); known || b.room < 0 {
		return false
	}
	if b.room -= answerBytes(numbers); b.room >= 0 {
		numbers = slices.Clone(numbers)
		b.noted[q], b.memo.Answers = numbers, append(b.memo.Answers, answer{q, numbers})
	}
	return true
}

func answerBytes(numbers []float64) float64 { return float64(8*len(numbers) + 12) }

func (b *notebook) overflowed() bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.room < 0
}

func (b *notebook) file() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.stored {
		b.drop(b.memoAddress())
	}
	if b.stored = b.room >= 0; b.stored {
		b.put(b.memoAddress(), &unit{Memo: b.memo})
	}
}

// unfiled holds the notebooks that have changed. They are filed between runs,
// by when a script has asked most of its questions.
type unfiled struct {
	mutex sync.Mutex
	books map[*notebook]bool
}

func (u *unfiled) add(b *notebook) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.books == nil {
		u.books = map[*notebook]bool{}
	}
	u.books[b] = true
}

func (u *unfiled) file() {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	for b := range u.books {
		b.file()
	}
	clear(u.books)
}

// noting is a measure.Outcome that answers from a memo if it can, and notes what it is asked.
type noting struct {
	engine *Engine
	book   *notebook
	known  answers // from the memo that was kept; nil if there was none
	whole  func() (measure.Outcome, error)

	mutex   sync.Mutex
	watched bool       // whether to list all the questions, and not just the misses
	asked   []question // if watched
	missed  []question // that the memo could not answer
	err     error      // of repeating the run
}

// newNoting takes an outcome or, failing that, the memo that was kept of it.
func (e *Engine) newNoting(ctx context.Context, s *shelf, outcome measure.Outcome, kept *memo) *noting {
	b := &notebook{shelf: s, noted: answers{}, room: e.policy.answerFloor + e.policy.answerRate*s.work(), stored: kept != nil}
	n := &noting{engine: e, book: b, whole: func() (measure.Outcome, error) { return outcome, nil }}
	if outcome != nil {
		b.memo = summarise(s.plan, outcome)
		e.unfiled.add(b)
		return n
	}
	// A result outlives the call that made it, and so its context.
	n.whole = sync.OnceValues(func() (measure.Outcome, error) { return e.repeat(context.WithoutCancel(ctx), s) })
	b.memo, n.known = &memo{Firings: kept.Firings, Doubts: kept.Doubts}, indexAnswers(kept.Answers)
	if kept.Draft {
		e.unfiled.add(b)
		return n
	}
	for _, a := range kept.Answers {
		b.note(a.Question, a.Numbers)
	}
	return n
}

// reply returns numbers that must not be changed, or nil after a failure.
func (n *noting) reply(q question) []float64 {
	numbers, known := n.known.find(q)
	var err error
	if !known {
		var whole measure.Outcome
		if whole, err = n.whole(); err == nil {
			numbers = q.ask(n.book.plan, whole)
		}
	}
	if err == nil && n.book.note(q, numbers) {
		n.engine.unfiled.add(n.book)
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.watched {
		n.asked = append(n.asked, q)
	}
	if !known && n.known != nil && len(n.missed) < mostQuestions {
		n.missed = append(n.missed, q)
	}
	if err != nil {
		n.err = err
	}
	return numbers
}

// questions returns what was asked while watched, and what was missed, and ends the watch.
func (n *noting) questions() (asked, missed []question) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.watched = false
	return n.asked, slices.Clone(n.missed)
}

func (n *noting) failure() error {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.err
}

func (n *noting) fill(dst []float64, q question) {
	for i := copy(dst, n.reply(q)); i < len(dst); i++ {
		dst[i] = math.NaN()
	}
}

func (n *noting) Values(dst []float64, s measure.Series, first int) {
	q := question{askValues, s, first, first + len(dst)}
	if len(dst) == n.book.Line.Rows {
		q = q.wholeSeries()
	}
	n.fill(dst, q)
}

func (n *noting) Errors(dst []float64, s measure.Series) {
	n.fill(dst, question{Topic: askErrors, Series: s})
}

func (n *noting) Spikes(cluster int) (spikes []measure.Spike) {
	for s := n.reply(question{Topic: askSpikes, Series: measure.Series{Cluster: cluster}}); len(s) >= 3; s = s[3:] {
		spikes = append(spikes, measure.Spike{Trial: int32(s[0]), Neuron: int32(s[1]), Time: s[2]})
	}
	return spikes
}

func (n *noting) Firing(cluster int) measure.Firing { return n.book.memo.Firings[cluster] }
func (n *noting) Doubts() []measure.Doubt           { return n.book.memo.Doubts }
