package outside

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// DefaultChannelTime limits each run of a channel's command.
const DefaultChannelTime = time.Minute

// A Channel is a program that reads a signal from {in}, and writes what arrives at
// {level} to {out}, with noise drawn from {seed}. Its command is read as a codec's is.
type Channel struct {
	Command string `json:"command"`
	// Symbols are complex float32 both ways. Otherwise it gets packed bits.
	Symbols bool `json:"symbols,omitempty"`
	// Time changes no result, so a run may go on under another.
	Time time.Duration `json:"-"`
}

const symbolExtension = ".cf32"

// NamesSymbols reports whether the command calls its input a file of symbols.
func (c *Channel) NamesSymbols() bool { return strings.Contains(c.Command, "{in}"+symbolExtension) }

func (c *Channel) parse(soft bool) (command, error) {
	words, err := parseCommand(c.Command, "{in}", "{out}", "{level}")
	if err != nil {
		return nil, fmt.Errorf("--channel %w", err)
	}
	in, out := ".bin", ".bin"
	if c.Symbols {
		in, out = symbolExtension, symbolExtension
	} else if soft {
		out = ".f32"
	}
	return words.withExtension("{in}", in).withExtension("{out}", out), nil
}

// Check reads the command, and runs nothing.
func (c *Channel) Check() error {
	_, err := c.parse(false)
	return err
}

// Programs is as [Codec.Programs].
func (c *Channel) Programs(ctx context.Context) (map[string]string, error) {
	words, err := c.parse(false)
	if err != nil {
		return nil, err
	}
	return versions(ctx, "--channel", "", words)
}

// Transmit runs the program on stored bits or symbols. For bits, soft asks for a sample of each.
// Any length may arrive, since a channel may lose a part or add to it. changed is false for a plain copy.
func (c *Channel) Transmit(ctx context.Context, sent []byte, soft bool, level float64, seed uint64) (_ signal.Signal, changed bool, err error) {
	words, err := c.parse(soft)
	if err != nil {
		return nil, false, err
	}
	values := map[string]string{"{level}": strconv.FormatFloat(level, 'f', -1, 64), "{seed}": strconv.FormatUint(seed, 10)}
	data, err := words.run(ctx, sent, values, limits{time: cmp.Or(c.Time, DefaultChannelTime), bytes: 1<<20 + 128*int64(len(sent))})
	if err == nil || errors.Is(err, errEmpty) {
		err = c.checkLength(len(sent), len(data), soft)
	}
	switch {
	case err != nil:
		return nil, false, fmt.Errorf("--channel at level %s, seed %d: %w", values["{level}"], seed, err)
	case c.Symbols:
		return signal.ParseSymbols(data), !bytes.Equal(data, sent), nil
	case soft:
		return signal.Samples(signal.Floats(data)), true, nil
	}
	return signal.Bits(data), !bytes.Equal(data, sent), nil
}

// checkLength refuses an output in another type of number, which would score as a very bad channel.
func (c *Channel) checkLength(sent, received int, soft bool) error {
	want, unit, form := sent, 1, "bits, eight to a byte; with --soft it may hold a float32 for each"
	if c.Symbols {
		unit, form = signal.SymbolBytes, "a pair of little-endian float32 for each symbol, as numpy's complex64"
	} else if soft {
		want, unit, form = 32*sent, 4, "a little-endian float32 for each bit, positive for 0"
	}
	wider, narrower := received > want && received%want == 0, soft && (received == sent || received == 8*sent)
	if received%unit != 0 || wider || narrower {
		return fmt.Errorf("{out} has %d bytes where %d were expected; it must hold %s", received, want, form)
	}
	return nil
}
