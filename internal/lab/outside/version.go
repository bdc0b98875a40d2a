package outside

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/lab/chart"
)

var versionLine = regexp.MustCompile(`.*\d\.\d.*`)

// versions identifies the commands' programs, by their names. One that is installed is asked, by flag or
// else by --version. The user's own may take any flag for work to do, so it is known by its digest,
// and so is the first file that an installed one is given, which is the script of an interpreter.
func versions(ctx context.Context, owner, flag string, commands ...command) (map[string]string, error) {
	found := map[string]string{}
	for _, words := range commands {
		name := words[0]
		path, err := exec.LookPath(name)
		if err != nil {
			return nil, fmt.Errorf("%s needs the program %q: %w", owner, name, cmp.Or(errors.Unwrap(err), err))
		}
		installed := filepath.Base(name) == name
		if found[name] == "" && (installed || flag != "") {
			found[name] = askVersion(ctx, name, flag)
		}
		if found[name] == "" {
			found[name] = digest(path)
		}
		for i := 1; installed && i < len(words); i++ {
			if info, err := os.Stat(words[i]); err == nil && info.Mode().IsRegular() {
				found[words[i]] = digest(words[i])
				break
			}
		}
	}
	return found, ctx.Err()
}

// askVersion returns the first line with a number like 1.2, or "". A flag that was given may ask for the help, which often counts as a failure.
func askVersion(ctx context.Context, program, flag string) string {
	var output outputHead
	if err := execute(ctx, []string{program, cmp.Or(flag, "--version")}, &output, "", limits{time: 30 * time.Second}); err != nil && flag == "" {
		return ""
	}
	return chart.Printable(strings.TrimSpace(versionLine.FindString(output.text.String())))
}

func digest(path string) string {
	hash := sha256.New()
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		_, err = io.Copy(hash, file)
	}
	if err != nil {
		return "unknown"
	}
	return fmt.Sprintf("SHA-256 %.8x…", hash.Sum(nil))
}

// outputHead keeps the start of what a program prints.
type outputHead struct{ text bytes.Buffer }

func (w *outputHead) Write(p []byte) (int, error) {
	const maxBytes = 1000
	w.text.Write(p[:min(len(p), maxBytes-w.text.Len())])
	return len(p), nil
}
