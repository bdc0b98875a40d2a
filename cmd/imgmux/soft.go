package main

import (
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A soft file has one little-endian float32 for each bit, positive for 0.
const sampleBytes = 4

func writeSamples(w io.Writer, samples []float32) error {
	var buffer []byte
	for strip := range slices.Chunk(samples, 1<<16) {
		buffer = signal.AppendFloats(buffer[:0], strip)
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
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
