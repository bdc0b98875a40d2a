package main

import (
	"bytes"
	"io"
	"math"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// writeFile writes to a path that the user chose. A shell pattern or a slip of the
// hand can name anyone's file, so what isOwn does not recognize there is kept.
func writeFile(c *console, path string, isOwn safefile.Recognizer, fill func(io.Writer) error) error {
	backup, err := safefile.Replace(path, isOwn, fill)
	if backup != "" {
		c.notef("%s held something that this command did not write; that is kept as %s", path, backup)
	}
	return err
}

func isIMXFile(old *io.SectionReader) bool { return codec.IsIMX(safefile.Start(old)) }

// headedLike recognizes the tables and plots that start as text does: with the
// same names of columns, or the same XML declaration and comment.
func headedLike(text []byte) safefile.Recognizer {
	heading, _, _ := bytes.Cut(text, []byte("\n"))
	if bytes.HasPrefix(text, []byte("<?xml")) {
		heading, _, _ = bytes.Cut(text, []byte("<svg"))
	}
	return func(old *io.SectionReader) bool { return bytes.HasPrefix(safefile.Start(old), heading) }
}

// receptionsOf recognizes what a simulated channel makes of sent, as bits or as samples.
func receptionsOf(sent []byte) safefile.Recognizer {
	const enoughBytes = 1 << 16
	size, isIMX := int64(len(sent)), codec.IsIMX(sent)
	sample := slices.Clone(sent[:min(len(sent), enoughBytes)]) // the channel works in place
	return func(old *io.SectionReader) bool {
		data, _ := io.ReadAll(io.LimitReader(old, enoughBytes*8*sampleBytes))
		matches := func(bits []byte, length int64) bool {
			if isIMX { // noise may have left it nothing but its length
				return codec.IsIMX(bits) || length == size
			}
			return length == size && len(bits) >= len(sample) && differsByNoise(sample, bits)
		}
		return matches(data, old.Size()) || matches(hardDecisions(signal.Floats(data)), old.Size()/(8*sampleBytes))
	}
}

// differsByNoise tells a noisy copy from another file of the same length. Noise
// hits all eight bits of a byte alike, where two photographs differ most in the
// low ones; and unrelated compressed files differ in half of their bits.
func differsByNoise(sent, received []byte) bool {
	const mostBER, mostDeviations = 0.3, 5
	var flips [8]float64
	var mean float64
	for i, b := range sent {
		for bit := range flips {
			flipped := float64((b ^ received[i]) >> bit & 1)
			flips[bit] += flipped
			mean += flipped / 8
		}
	}
	uneven := func(count float64) bool { return math.Abs(count-mean) > mostDeviations*math.Sqrt(mean)+1 }
	return mean <= mostBER*float64(len(sent)) && !slices.ContainsFunc(flips[:], uneven)
}
