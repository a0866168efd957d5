package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/rogpeppe/go-internal/txtar"
	"github.com/spf13/cobra"

	"github.com/momidi-gw/momidi-gw/internal/testkit"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"momidi-gw": func() { os.Exit(run()) }})
}

func runScripts(t *testing.T, dir string) {
	t.Helper()
	testscript.Run(t, testscript.Params{
		Dir: dir, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
				env.Setenv(name, filepath.Join(env.WorkDir, "home"))
			}
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits STATUS ARGUMENTS runs momidi-gw, and checks its exit status.
func exits(script *testscript.TestScript, _ bool, arguments []string) {
	if err := script.Exec("momidi-gw", arguments[1:]...); fmt.Sprint(err) != "exit status "+arguments[0] {
		script.Fatalf("want exit status %s, got %v", arguments[0], err)
	}
}

func TestCommands(t *testing.T) { runScripts(t, "../../testdata/scripts") }

func TestCases(t *testing.T) {
	cases, err := filepath.Glob("../../testdata/cases/*.txtar")
	testkit.Must(t, err)
	dir := t.TempDir()
	for _, path := range cases {
		archive, err := txtar.ParseFile(path)
		testkit.Must(t, err)
		script := "exec momidi-gw translate in"
		for _, file := range archive.Files {
			switch file.Name {
			case "from", "to":
				script += fmt.Sprintf(" --%s %s", file.Name, bytes.TrimSpace(file.Data))
			case "from.yaml", "to.yaml":
				script += fmt.Sprintf(" --%s %s", strings.TrimSuffix(file.Name, ".yaml"), file.Name)
			}
		}
		archive.Comment = []byte(script + "\ncmp stdout out\n")
		testkit.WriteFile(t, filepath.Join(dir, filepath.Base(path)), string(txtar.Format(archive)))
	}
	runScripts(t, dir)
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(command *cobra.Command) {
		if !command.Hidden && !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s has no example of itself", command.CommandPath())
		}
		for _, child := range command.Commands() {
			visit(child)
		}
	}
	visit(newRoot())
}
