//go:build unix

package outside

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// forSample limits the decoder to the size of a sample, as an experiment does.
var forSample = format.DecodeOptions{MaxPixels: 161 * 127}

// scripted returns a codec that copies a PGM, with a script for a decoder, and a file that it made.
func scripted(t *testing.T, script string, seconds float64) (*Codec, signal.Bits) {
	c := must(New(Definition{
		Name: "copy", Best: 1,
		Encode: `sh -c 'cp "$0" "$1"' {in}.pgm {out} {quality}`,
		Decode: fmt.Sprintf(`sh -c '%s' {in} {out}.pgm`, script),
	}))
	file := must(encodeWith(t.Context(), c.Schemes("", "")[0], sample("camera"), format.Options{BPP: 9})).Signal.(signal.Bits)
	c.Seconds = seconds
	return c, file
}

func TestAWholeFileIsDecodedOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a $b; {out}")
	must(0, os.Mkdir(dir, 0o700))
	t.Setenv("TMPDIR", dir)
	c, file := scripted(t, `echo >> "$TMPDIR/runs"; cp "$0" "$1"`, 0)
	damaged := slices.Clone(file)
	damaged[len(damaged)-1]++
	var trials sync.WaitGroup
	for i := range 8 {
		trials.Go(func() {
			got := must(c.decodeBare(t.Context(), []signal.Bits{damaged, file}[min(i, 1)], forSample))
			if exact := reflect.DeepEqual(got.Image, sample("camera")); exact != (i > 0) {
				t.Errorf("trial %d: exact is %t", i, exact)
			}
		})
	}
	trials.Wait()
	if runs, left := len(must(os.ReadFile(dir+"/runs"))), must(os.ReadDir(dir)); runs != 2 || len(left) != 1 {
		t.Errorf("the decoder ran %d times, and left %v", runs, left)
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	for script, want := range map[string]string{
		`seq 100000; echo "$0: bad" >&2; exit 3`: "99999 100000 in: bad",
		`kill -SEGV $$`:                          "sh failed (signal: segmentation fault",
		`true`:                                   "sh wrote nothing",
		`echo text > "$1"`:                       "not a picture",
		`echo P5 9999 9999 255 > "$1"`:           "too large",
		`while head -c 999999 /dev/zero; do sleep 0.01; done > "$1"`: "wrote more than",
	} {
		c, file := scripted(t, script, 0)
		if _, err := c.decodeBare(t.Context(), file, forSample); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 300 {
			t.Errorf("%s gives %v, want %q", script, err, want)
		}
	}
}

// The child holds a pipe open, so the pipe ends when the child does.
func TestChildrenEndWithTheProgram(t *testing.T) {
	for want, test := range map[string]struct {
		then    string
		seconds float64
	}{"time limit of 1s": {"wait", 1}, "context canceled": {"wait", 0}, "wrote nothing": {"exit", 0}} {
		pipe := filepath.Join(t.TempDir(), "pipe")
		must(0, syscall.Mkfifo(pipe, 0o600))
		t.Setenv("PIPE", pipe)
		c, file := scripted(t, `exec 3> "$PIPE"; sleep 100 >&3 2>&3 & `+test.then, test.seconds)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			reader := must(os.Open(pipe))
			defer reader.Close()
			if want == "context canceled" {
				cancel()
			}
			io.Copy(io.Discard, reader)
		}()
		if _, err := c.decodeBare(ctx, file, forSample); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		select {
		case <-ended:
		case <-time.After(30 * time.Second):
			t.Errorf("%s: the child lives on", want)
		}
	}
}

func TestADecoderThatTakesTooMuchMemoryIsEnded(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells a program's memory")
	}
	c, file := scripted(t, `text=$(seq 3000000); sleep 100`, 0)
	c.Megabytes = 10
	if _, err := c.decodeBare(t.Context(), file, forSample); err == nil || !strings.Contains(err.Error(), "10 megabytes") {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptionIsNotRemembered(t *testing.T) {
	c, file := scripted(t, `cp "$0" "$1"`, 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, interrupted := c.decodeBare(ctx, file, forSample)
	if _, err := c.decodeBare(t.Context(), file, forSample); !errors.Is(interrupted, context.Canceled) || err != nil {
		t.Errorf("first %v, then %v", interrupted, err)
	}
}

func TestACacheForgetsWhatWasUsedLongestAgo(t *testing.T) {
	c, runs := newCache(20, func(int) int { return 10 }), ""
	for _, key := range strings.Split("abacab", "") {
		c.get(t.Context(), key, func() (int, error) { runs += key; return 0, nil })
	}
	if runs != "abcb" {
		t.Errorf("the work was done for %q", runs)
	}
}

func TestACancelledCallerDoesNotFailOneWhoSharesItsRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache(20, func(int) int { return 1 })
		first, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		go c.get(first, "a", func() (int, error) { <-first.Done(); return 0, context.Canceled })
		synctest.Wait()
		if got, err := c.get(t.Context(), "a", func() (int, error) { return 7, nil }); got != 7 || err != nil {
			t.Errorf("got %d, %v", got, err)
		}
	})
}
