package main

import (
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/charmap"

	"github.com/fnsim/fnsim/internal/testenv"
	"github.com/fnsim/fnsim/network"
)

// TestMain puts the test binary on the path, as fnsim.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"fnsim": main}) }

func scriptParams(folder string) testscript.Params {
	return testscript.Params{
		Dir: folder, RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": statusCommand, "recode": recodeCommand},
		Condition: func(backend string) (bool, error) {
			_, err := network.NewEngine(network.Config{Backend: backend})
			return err == nil, nil
		},
	}
}

func TestScripts(t *testing.T) { testscript.Run(t, scriptParams("testdata/script")) }

func TestSavedFilesLoadInPython(t *testing.T) {
	python, params := testenv.Python(t, "numpy", "pandas"), scriptParams("testdata/python")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("PYTHON", python)
		return nil
	}
	testscript.Run(t, params)
}

func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// statusCommand is "status N PROGRAM ARGUMENTS...": exec, with an exact exit status.
func statusCommand(ts *testscript.TestScript, _ bool, args []string) {
	if got := exitStatus(ts.Exec(args[1], args[2:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// recodeCommand is "recode HOW FROM TO": it saves a file as another editor would.
func recodeCommand(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[1])
	var data []byte
	var err error
	switch args[0] {
	case "bom":
		data = []byte("\uFEFF" + text)
	case "crlf":
		data = []byte(strings.ReplaceAll(text, "\n", "\r\n"))
	case "cr":
		data = []byte(strings.ReplaceAll(text, "\n", "\r"))
	case "shebang":
		data = []byte("#!/usr/bin/env fnsim" + text[strings.Index(text, "\n"):])
	case "utf16":
		data, err = binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\uFEFF"+strings.ReplaceAll(text, "\n", "\r\n"))))
	case "windows-1252":
		data, err = charmap.Windows1252.NewEncoder().Bytes([]byte(text))
	default:
		ts.Fatalf("unknown encoding %s", args[0])
	}
	ts.Check(errors.Join(err, os.WriteFile(ts.MkAbs(args[2]), data, 0o644)))
}
