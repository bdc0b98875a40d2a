package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/bigmem"
)

// A soft file has one little-endian float32 for each bit, positive for 0.
const sampleBytes = 4

func writeSamples(w io.Writer, samples []float32) error {
	var buffer []byte
	for strip := range slices.Chunk(samples, 1<<16) {
		buffer = buffer[:0]
		for _, sample := range strip {
			buffer = binary.LittleEndian.AppendUint32(buffer, math.Float32bits(sample))
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

// parseSamples ignores a last sample that is cut short.
func parseSamples(data []byte) []float32 {
	samples := bigmem.Make[float32](len(data) / sampleBytes)
	for i := range samples {
		samples[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[sampleBytes*i:]))
	}
	return samples
}

func hardDecisions(samples []float32) []byte {
	data := make([]byte, (len(samples)+7)/8)
	for i, sample := range samples {
		if sample < 0 {
			data[i/8] |= 0x80 >> (i % 8)
		}
	}
	return data
}

// explainUnreadable replaces a codec.FormatError where the file is of another
// kind that the user is likely to have mistaken it for.
func explainUnreadable(err error, data []byte, soft bool) error {
	if !errors.As(err, new(codec.FormatError)) {
		return err
	}
	if format := imagefile.FormatOf(data); format != "" {
		return fmt.Errorf(`not an .imx file but a %s picture; "imgmux encode" makes one from it`, format)
	}
	if codec.IsIMX(data) {
		if soft {
			return errors.New("this is an .imx file and not soft samples; leave out --soft")
		}
		return err
	}
	const enoughSamples = 4096
	if !soft && codec.IsIMX(hardDecisions(parseSamples(data[:min(len(data), enoughSamples*sampleBytes)]))) {
		return errors.New(`this file holds soft samples; "imgmux decode --soft" reads them`)
	}
	return err
}
