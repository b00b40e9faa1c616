package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fnsim/fnsim/network"
)

// A release sets these with -ldflags "-X main.version=... -X main.commit=...". Nothing else changes them.
var version, commit string

// versionText names the release and the commit, as far as the build knows them.
func versionText() string {
	var module, revision, modified string
	if info, ok := debug.ReadBuildInfo(); ok {
		if !strings.HasPrefix(info.Main.Version, "v0.0.0-") && info.Main.Version != "(devel)" {
			module = info.Main.Version
		}
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				revision = setting.Value[:min(12, len(setting.Value))]
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				modified = ", modified"
			}
		}
	}
	return fmt.Sprintf("%s (commit %s%s)", cmp.Or(version, module, "devel"), cmp.Or(commit, revision, "unknown"), modified)
}

func versionCommand(o *options) *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "name the version, and the back end in use", Args: cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions, RunE: o.printVersion,
	}
}

func (o *options) printVersion(cmd *cobra.Command, _ []string) error {
	engine, err := network.NewEngine(o.engineConfig())
	if err != nil {
		return err
	}
	return show(cmd, fmt.Sprintf("fnsim %s\nback end: %s\nthreads: %d\nbuilt with %s for %s/%s\n",
		versionText(), engine.Backend(), engine.Threads(), runtime.Version(), runtime.GOOS, runtime.GOARCH))
}
