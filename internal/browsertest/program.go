package browsertest

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
)

// root is the project's folder, as seen from where go test runs.
const root = "../.."

// programDir is made and removed by TestMain.
var programDir string

var buildProgram = sync.OnceValues(func() (string, error) {
	if output, err := exec.Command("go", "build", "-C", root, "-o", programDir, "./cmd/imgmux").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building imgmux: %v\n%s", err, output)
	}
	return exec.LookPath(filepath.Join(programDir, "imgmux"))
})

// Sample returns the path of a picture in the folder samples.
func Sample(name string) string { return filepath.Join(root, "samples", name) }

// Command prepares a run of imgmux, which is killed when the test ends.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	findBrowser(t) // a test that will be skipped need not wait for the compiler
	program, err := buildProgram()
	check(t, err)
	return exec.CommandContext(t.Context(), program, args...)
}

// Imgmux runs the program to its end, and returns its standard output.
func Imgmux(t testing.TB, args ...string) []byte {
	t.Helper()
	cmd := Command(t, args...)
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	check(t, err)
	return output
}

var localAddress = regexp.MustCompile(`http://127\.0\.0\.1:\d+/`)

// Serve starts a command that serves a page, and returns the address that it prints.
func Serve(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	printed, output, err := os.Pipe()
	check(t, err)
	cmd.Stdout, cmd.Stderr = output, output
	check(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait() // it has been killed
		printed.Close()
	})
	output.Close()
	for lines := bufio.NewScanner(printed); lines.Scan(); {
		if address := localAddress.FindString(lines.Text()); address != "" {
			go io.Copy(io.Discard, printed)
			return address
		}
		t.Log(lines.Text())
	}
	t.Fatalf("%v printed no address", cmd.Args[1:])
	return ""
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
