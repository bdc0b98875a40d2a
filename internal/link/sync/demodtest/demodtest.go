// Package demodtest writes receptions as demodulators do, for tests.
package demodtest

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// Forms lists every form in every orientation.
func Forms() (forms []signal.Format) {
	for kind := signal.Packed; kind <= signal.Float32; kind++ {
		for _, o := range signal.Orientations {
			forms = append(forms, signal.Format{Form: kind, Orientation: o})
		}
	}
	return forms
}

// Samples returns ±1 for each bit of data in an orientation, plus noise of deviation sigma.
func Samples(r *rand.Rand, data []byte, o signal.Orientation, sigma float64) []float32 {
	samples := make([]float32, 0, 8*len(data))
	for _, b := range data {
		oriented := byte(o.Apply(uint64(b)))
		for bit := range 8 {
			samples = append(samples, float32(1-2*float64(oriented>>(7-bit)&1)+sigma*r.NormFloat64()))
		}
	}
	return samples
}

// Noise returns n samples of noise alone.
func Noise(r *rand.Rand, n int, sigma float64) []float32 {
	samples := make([]float32, n)
	for i := range samples {
		samples[i] = float32(sigma * r.NormFloat64())
	}
	return samples
}

// Store writes samples in one kind. In bytes 1 becomes 50, and in int16 10,000.
func Store(samples []float32, k signal.Form) (data []byte) {
	for i, sample := range samples {
		bit := byte(math.Float32bits(sample) >> 31)
		scaled := max(-127, min(127, 50*float64(sample)))
		if k <= signal.PackedLow && i%8 == 0 {
			data = append(data, 0)
		}
		switch k {
		case signal.Packed:
			data[i/8] |= bit << (7 - i%8)
		case signal.PackedLow:
			data[i/8] |= bit << (i % 8)
		case signal.Unpacked:
			data = append(data, bit)
		case signal.Text:
			if data = append(data, '0'+bit); i%50 == 49 {
				data = append(data, '\n')
			}
		case signal.Int8:
			data = append(data, byte(int8(math.Floor(scaled))))
		case signal.Uint8:
			data = append(data, byte(math.Round(127.5+scaled)))
		case signal.Int16:
			data = binary.LittleEndian.AppendUint16(data, uint16(int16(200*scaled)))
		case signal.Float64:
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(float64(sample)))
		case signal.Float32:
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(sample))
		}
	}
	return data
}
