package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// pack is what is known of one file. Store.mu guards its changing fields.
type pack struct {
	name    string
	size    int64
	own     bool // written by this Store
	units   map[Key]span
	waste   int64 // bytes of units that were dropped
	damaged bool
}

const packSuffix = ".pack"

// races is how often to look again when packs are replaced during a look.
const races = 4

func (s *Store) path(name string) string { return filepath.Join(s.dir.Path(), folder, name) }

// Get returns a unit, which the caller may change. A damaged unit is reported
// through Warn, and is absent.
func (s *Store) Get(key Key) ([]byte, bool) {
	for looks := 0; ; {
		s.mu.Lock()
		data, buffered := s.buffer[key]
		copies := s.index[key]
		if buffered || len(copies) == 0 {
			s.mu.Unlock()
			return bytes.Clone(data), buffered
		}
		p := copies[len(copies)-1]
		at := p.units[key]
		s.mu.Unlock()

		record, err := s.readRecord(p, at)
		if unit, ok := decode(record, key); ok {
			return unit, true
		}
		// Whoever deletes a pack has first copied its units to another. Over NFS
		// that shows as a stale handle, so any error earns a second look.
		if err != nil && looks < races {
			looks++
			_ = s.Refresh()
			continue
		}
		s.mu.Lock()
		s.unlink(key, p)
		if err == nil {
			p.damaged = true
			s.warnOfDamage(p)
		} else {
			s.warnUnreadable(err)
		}
		s.mu.Unlock()
	}
}

// readRecord returns as much of a record as the pack still has.
func (s *Store) readRecord(p *pack, at span) ([]byte, error) {
	file, err := os.Open(s.path(p.name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readSpan(file, at)
}

func readSpan(file *os.File, at span) ([]byte, error) {
	record := make([]byte, at.length)
	n, err := file.ReadAt(record, at.offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return record[:n], nil
}

// Refresh finds the units that other processes have written or removed.
func (s *Store) Refresh() error {
	s.disk.Lock()
	defer s.disk.Unlock()
	return s.refresh()
}

// IgnoreExisting hides the packs that are on disk now, and leaves them there.
// They still count towards the limit. Call it before any other method.
func (s *Store) IgnoreExisting() {
	entries, _ := os.ReadDir(s.path("")) // what cannot be listed is hidden already
	s.ignored = map[string]bool{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			s.ignored[entry.Name()], s.size = true, s.size+info.Size()
		}
	}
}

// refresh lists the folder until it meets no sign of a pack being replaced,
// since one listing can miss both the old pack and the new. Only then does it
// forget the packs that are gone.
func (s *Store) refresh() error {
	var listed map[string]bool
	for look, settled := 0, false; !settled && look < races; look++ {
		entries, err := os.ReadDir(s.path(""))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("cannot read finished work: %w", err)
		}
		listed, settled = map[string]bool{}, true
		since := timeStamp(s.options.Since)
		for _, entry := range entries {
			name := entry.Name()
			// Names that start with a dot are the resource forks of macOS.
			if entry.Type().IsRegular() && strings.HasSuffix(name, packSuffix) && name[0] != '.' && !s.ignored[name] && (name >= since || s.packs[name] != nil) {
				listed[name] = s.packs[name] != nil || s.load(name)
				settled = settled && listed[name]
			}
		}
		for name := range s.packs {
			settled = settled && (listed[name] || look > 0)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, p := range s.packs {
		if !listed[name] {
			s.forget(p)
		}
	}
	return nil
}

// load adds a pack to the index, and reports whether it could.
func (s *Store) load(name string) bool {
	p := &pack{name: name, units: map[Key]span{}}
	foreign, err := p.read(s.path(name))
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err != nil:
		s.warnUnreadable(err)
		return false
	case foreign:
		s.warn(s.path("") + " holds work saved by another version of fnsim; it will be computed again")
	case p.damaged:
		s.warnOfDamage(p)
	}
	s.add(p)
	return true
}

func (p *pack) read(path string) (foreign bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return false, err
	}
	p.size = info.Size()
	start, err := readSpan(file, span{0, 2 * headerSize})
	if err != nil || otherFormat(start) {
		return true, err
	}
	return false, p.scan(file)
}

func (s *Store) warnOfDamage(p *pack) {
	s.warn(s.path(p.name) + " is damaged; the work that was lost from it will be computed again")
}

func (s *Store) warnUnreadable(err error) {
	if !errors.Is(err, fs.ErrNotExist) {
		s.warn(fmt.Sprintf("cannot read finished work, so it will be computed again: %v", err))
	}
}
