package slurm

import (
	"archive/zip"
	"bytes"
	"encoding/gob"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
)

// A batch file is a zip archive with one member for each task, so that a task
// reads, and checks, only its own share. A member is a gob of []Unit. The file
// lies at OUTPUT/slurm/RUN/NAME, which tells a task where the store is.
const batchFormat = "fnsim batch, format 1"

func batchName(round int) string { return fmt.Sprintf("round%d.batch", round) }

func (r *run) writeBatch(round int, shares [][]Unit) error {
	err := r.Dir.Write(filepath.Join(r.folder, scriptName), func(w io.Writer) error {
		_, err := io.WriteString(w, script)
		return err
	})
	if err != nil {
		return err
	}
	return r.Dir.Write(filepath.Join(r.folder, batchName(round)), func(w io.Writer) error { return encodeBatch(w, shares) })
}

// removeBatch tidies up after a round that never reached the queue. The logs of
// earlier rounds stay.
func (r *run) removeBatch(round int) {
	name := r.folder
	if round > 1 {
		name = filepath.Join(name, batchName(round))
	}
	if !r.Dir.Made() {
		return
	}
	if root, err := r.Dir.Root(); err == nil {
		_ = root.RemoveAll(name)
	}
}

func encodeBatch(w io.Writer, shares [][]Unit) error {
	archive := zip.NewWriter(w)
	if err := archive.SetComment(batchFormat); err != nil {
		return err
	}
	for task, share := range shares {
		member, err := archive.Create(strconv.Itoa(task))
		if err != nil {
			return err
		}
		if err := gob.NewEncoder(member).Encode(share); err != nil {
			return err
		}
	}
	return archive.Close()
}

func readShare(path string, task int) ([]Unit, error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	if archive.Comment != batchFormat {
		return nil, fmt.Errorf("it is %q, and this program reads %q; was fnsim replaced while the job waited?", archive.Comment, batchFormat)
	}
	if task < 0 || task >= len(archive.File) {
		return nil, fmt.Errorf("it has no task %d", task)
	}
	data, err := fs.ReadFile(archive, strconv.Itoa(task)) // reading to the end verifies the checksum
	if err != nil {
		return nil, err
	}
	var share []Unit
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&share)
	return share, err
}
