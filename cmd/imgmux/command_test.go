package main

import (
	"bytes"
	"strings"
	"testing"
)

// An outcome is what a run of the program left on its streams.
type outcome struct {
	code           int
	stdout, stderr string
}

// imgmux runs the program in this process.
func imgmux(t *testing.T, args ...string) outcome {
	t.Helper()
	return imgmuxWithInput(t, nil, args...)
}

func imgmuxWithInput(t *testing.T, stdin []byte, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	code := run(t.Context(), &console{stdin: bytes.NewReader(stdin), stdout: &stdout, stderr: &stderr}, args)
	return outcome{code, stdout.String(), stderr.String()}
}

// mustSucceed runs the program and wants exit code 0.
func mustSucceed(t *testing.T, args ...string) outcome {
	t.Helper()
	got := imgmux(t, args...)
	if got.code != exitOK {
		t.Fatalf("imgmux %q: exit %d: %s", args, got.code, got.stderr)
	}
	return got
}

// mustFail runs the program and wants the exit code and one line that holds cause.
func mustFail(t *testing.T, code int, cause string, args ...string) {
	t.Helper()
	got := imgmux(t, args...)
	if got.code != code || !strings.Contains(got.stderr, cause) || strings.Count(got.stderr, "\n") != 1 {
		t.Errorf("imgmux %q: exit %d, %q; want exit %d and one line with %q", args, got.code, got.stderr, code, cause)
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	overview := mustSucceed(t, "--help").stdout
	for name := range commands {
		help := mustSucceed(t, name, "--help").stdout
		if _, example, _ := strings.Cut(help, "Example:"); !strings.Contains(example, "imgmux "+name) {
			t.Errorf("%s --help has no example:\n%s", name, help)
		}
		if mustSucceed(t, "help", name).stdout != help {
			t.Errorf("help %s differs from %[1]s --help", name)
		}
		if !strings.Contains(overview, "\n  "+name+" ") {
			t.Errorf("the overview lacks %s", name)
		}
		mustFail(t, exitUsage, "--no-such-flag", name, "--no-such-flag")
	}
}

func TestVersion(t *testing.T) {
	if got := mustSucceed(t, "--version").stdout; !strings.HasPrefix(got, "imgmux "+version()) {
		t.Errorf("got %q", got)
	}
}

func TestMissingOrUnknownCommand(t *testing.T) {
	mustFail(t, exitUsage, `unknown command "encdoe"`, "encdoe")
	mustFail(t, exitUsage, "--json; it belongs to send", "--json")
	if got := imgmux(t); got.code != exitUsage || !strings.Contains(got.stderr, "Usage:") {
		t.Errorf("no arguments: %+v", got)
	}
}
