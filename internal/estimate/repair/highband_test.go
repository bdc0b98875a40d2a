package repair

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

func TestHighbandLosesSpeckleAndKeepsDetail(t *testing.T) {
	const side, zero = 128, 7
	random := rand.New(rand.NewPCG(1, 2))
	sent := slices.Repeat([]uint16{zero}, side*side)
	for i := range sent {
		if i%side < 16 { // a busy part beside a flat one
			sent[i] = uint16(zero + random.IntN(5) - 2)
		}
	}
	for channel, model := range map[noise.Channel]Noise{
		noise.BSC{BER: 0.01}:                           {Lone: 0.01},
		noise.GilbertElliott{BER: 0.01, MeanBurst: 32}: {Lone: 1e-4, Bursts: 0.01 / 16, BurstBits: 32},
	} {
		flips := make([]byte, len(sent)/2)
		if _, err := channel.Corrupt(flips, 8*len(flips), 1); err != nil {
			t.Fatal(err)
		}
		b := Highband{Width: side, Height: side, Bits: 4}
		for i, symbol := range sent {
			b.Symbols = append(b.Symbols, min(14, symbol^uint16(flips[i/2]>>(4-i%2*4)&15)))
		}
		plain, expected := meanSquaredError(sent, b.Symbols), b.Estimator(model)
		repaired := make([]float32, len(sent))
		for i := range repaired {
			repaired[i] = zero + expected(i)
		}
		blank := meanSquaredError(sent, slices.Repeat([]uint16{zero}, len(sent)))
		if got := meanSquaredError(sent, repaired); !(got < plain/8 && got < blank/4) {
			t.Errorf("%+v: error %.3f, against %.3f as received and %.3f for no detail", channel, got, plain, blank)
		}
	}
}

func TestFade(t *testing.T) {
	sparse := slices.Repeat([]float32{8, 0, 0, 0}, 16)
	line := slices.Repeat([]float32{8}, 64)
	for _, test := range []struct {
		name        string
		run         []float32
		slips       func(i int) float64
		first, last float32 // elements 0 and 60
	}{
		{"no risk", sparse, func(int) float64 { return 0 }, 8, 8},
		{"rising risk", sparse, func(i int) float64 { return float64(i / 16) }, 8, 0},
		{"a line fits wherever it is moved", line, func(int) float64 { return 50 }, 8, 8},
		{"but not where nothing arrived", line, func(i int) float64 { return []float64{0, math.Inf(1)}[i/32] }, 8, 0},
		{"all zeros", make([]float32, 64), func(int) float64 { return 1 }, 0, 0},
	} {
		run := slices.Clone(test.run)
		if Fade(run, test.slips); run[0] != test.first || run[60] != test.last {
			t.Errorf("%s: got %v", test.name, run)
		}
	}
}
