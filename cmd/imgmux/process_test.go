//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spf13/pflag"
)

const asProgram = "IMGMUX_TEST_AS_PROGRAM"

// TestMain lets the test binary be the program, with some more commands.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		register(&command{name: "stall", setup: func(*pflag.FlagSet) action { return stallWhileWriting }})
		register(&command{name: "wait", graceful: true, setup: func(*pflag.FlagSet) action { return waitForSignal }})
		for name, act := range featureCommands {
			register(&command{name: name, setup: func(*pflag.FlagSet) action { return act }})
		}
		main()
	}
	m.Run()
}

// stallWhileWriting stops half-way through its output, and says so.
func stallWhileWriting(_ context.Context, c *console, args []string) error {
	return route{out: args[0]}.write(c, func(w io.Writer) error {
		io.WriteString(w, "half")
		c.printf("writing\n")
		_, err := io.Copy(w, c.stdin)
		return err
	})
}

// waitForSignal ends like a computation that was cut short, or with an operand like a server.
func waitForSignal(ctx context.Context, c *console, args []string) error {
	c.printf("waiting\n")
	<-ctx.Done()
	if len(args) > 0 {
		return nil
	}
	return ctx.Err()
}

// inShell prepares a script in which "$0" is the program.
func inShell(t testing.TB, script string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", script, self)
	cmd.Env = append(os.Environ(), asProgram+"=1")
	return cmd
}

func wantOldOutputAlone(t *testing.T, name string) {
	t.Helper()
	wantWorkspace(t, name)
	if got := contentsOf(t, name); string(got) != "old" {
		t.Errorf("the old output now holds %.20q", got)
	}
}

// signalled starts the program, and sends it a signal once it has printed a line.
func signalled(t *testing.T, line string, s syscall.Signal) *os.ProcessState {
	t.Helper()
	// A child would inherit a signal that we ignore, as a background job does, but not one that we catch.
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, s)
	defer signal.Stop(caught)

	cmd := inShell(t, `exec "$0" `+line)
	cmd.StdinPipe()
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if _, err := bufio.NewReader(stdout).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	cmd.Process.Signal(s)
	cmd.Wait()
	return cmd.ProcessState
}

func TestSignalLeavesNoPartialOutput(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "out", []byte("old"))
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		if state := signalled(t, "stall out", s); state.Sys().(syscall.WaitStatus).Signal() != s {
			t.Errorf("after %v: %v", s, state)
		}
		wantOldOutputAlone(t, "out")
	}
}

func TestHangUpDoesNotStopTheWork(t *testing.T) {
	enterWorkspace(t)
	cmd := inShell(t, `exec "$0" stall out`)
	stdin, _ := cmd.StdinPipe()
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	bufio.NewReader(stdout).ReadString('\n')
	cmd.Process.Signal(syscall.SIGHUP)
	io.WriteString(stdin, " and the rest")
	stdin.Close()
	if err := cmd.Wait(); err != nil || string(contentsOf(t, "out")) != "half and the rest" {
		t.Errorf("after a hang-up: %v", err)
	}
}

func TestHangUpEndsTheViewer(t *testing.T) {
	enterWorkspace(t)
	if state := signalled(t, "view photo.png --no-browser", syscall.SIGHUP); !state.Success() {
		t.Error(state)
	}
}

// withClosedPipe runs the program with no reader of its standard output and error.
func withClosedPipe(t *testing.T, line string) *os.ProcessState {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	r.Close()
	defer w.Close()
	cmd := inShell(t, `exec "$0" `+line)
	cmd.Stdout, cmd.Stderr = w, w
	cmd.Run()
	return cmd.ProcessState
}

func TestClosedPipeDoesNotStopTheWork(t *testing.T) {
	enterWorkspace(t)
	for _, c := range []struct{ line, product string }{
		{"send photo.png a.packets --bytes 2k --effort 1", "a.packets"},
		{"receive a.packets --out heard", "heard/*.png"},
		{"receive a.packets --out listed --json", "listed/*.png"},
		{"decode sent.imx sent.imx --out-dir decoded", "decoded/sent-2.png"},
		{"compare photo.png --schemes flc --ber 0 --trials 1 --out report", "report/index.html"},
		{"decode sent.imx - >redirected.png", "redirected.png"},
	} {
		state := withClosedPipe(t, c.line)
		if found, _ := filepath.Glob(c.product); !state.Success() || len(found) != 1 {
			t.Errorf("%s: %v, and wrote %q", c.line, state, found)
		}
	}
}

func TestClosedPipeEndsACommandThatOnlyPrints(t *testing.T) {
	enterWorkspace(t)
	for _, line := range []string{"info sent.imx", "help", "decode sent.imx -", "send photo.png - --bytes 2k --effort 1 --count 2000000000"} {
		if state := withClosedPipe(t, line); state.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE {
			t.Errorf("%s: %v", line, state)
		}
	}
}

func TestFullDiskBehindStandardOutputIsAFailure(t *testing.T) {
	enterWorkspace(t)
	for _, line := range []string{"info sent.imx", "decode sent.imx -", "encode photo.png " + os.DevNull, "help", "version", "info --help"} {
		cmd := inShell(t, `ulimit -f 0; exec "$0" `+line+" >out")
		output, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != exitFailed || !strings.Contains(string(output), "standard output: file too large") {
			t.Errorf("%s: %v: %s", line, cmd.ProcessState, output)
		}
	}
}

func TestExitCodesOfGracefulCommands(t *testing.T) {
	for _, c := range []struct {
		line   string
		signal syscall.Signal
		want   int
	}{
		{"wait", syscall.SIGINT, 130},
		{"wait", syscall.SIGTERM, 143},
		{"wait as-a-server", syscall.SIGINT, 130},
		{"wait as-a-server", syscall.SIGTERM, exitOK},
	} {
		if state := signalled(t, c.line, c.signal); state.ExitCode() != c.want {
			t.Errorf("%s after %v: %v, want %d", c.line, c.signal, state, c.want)
		}
	}
}

// A limit on file size makes the system refuse a write half-way, as a full disk does.
func TestFullDiskLeavesNoPartialOutput(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "out", []byte("old"))
	for _, line := range []string{"encode photo.png out", "decode sent.imx out", "decode sent.imx out --format ppm", "channel sent.imx out --ebn0 3 --soft"} {
		cmd := inShell(t, `ulimit -f 1; exec "$0" `+line)
		output, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != exitFailed || !strings.HasPrefix(string(output), "imgmux: out: file too large\n") {
			t.Errorf("%s: %v: %s", line, cmd.ProcessState, output)
		}
		wantOldOutputAlone(t, "out")
	}
}

func TestRedirectedStreams(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "decode sent.imx want.png")
	script := `"$0" encode - <photo.png | "$0" decode - /dev/stdout >got.png`
	if output, err := inShell(t, script).CombinedOutput(); err != nil || string(contentsOf(t, "got.png")) != string(contentsOf(t, "want.png")) {
		t.Errorf("%v: %s", err, output)
	}
	output, _ := inShell(t, `"$0" encode - photo.png <photo.png`).CombinedOutput()
	wantMentions(t, string(output), "both IN and OUT")
}

func TestFullDiskLeavesNoEmptyFileAtAStation(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "send photo.png a.packets --bytes 2k --effort 1")
	for _, blocks := range []string{"0", "1"} {
		cmd := inShell(t, "ulimit -f "+blocks+`; exec "$0" receive a.packets --out heard`)
		output, _ := cmd.CombinedOutput()
		wantMentions(t, string(output), "file too large", "packets that could not be written")
		if files, _ := os.ReadDir("heard"); len(files) > 0 || cmd.ProcessState.ExitCode() != exitFailed {
			t.Errorf("%v, and left %v", cmd.ProcessState, files)
		}
	}
}

func mustRunScript(t *testing.T, script string) {
	t.Helper()
	if output, err := inShell(t, script).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
}
