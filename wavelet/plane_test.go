package wavelet_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/wavelet"
)

func ramp(n int) []float32 {
	samples := make([]float32, n)
	for i := range samples {
		samples[i] = float32(i * i % 17)
	}
	return samples
}

func TestPlaneWithoutStrideIsPacked(t *testing.T) {
	want, got := wavelet.NewPlane(7, 5), wavelet.Plane{Pix: ramp(35), Width: 7, Height: 5}
	want.SetSamples(ramp(35))
	transform := wavelet.Transform{Levels: 2, Packet: true}
	transform.Forward(want)
	transform.Forward(got)
	sameSamples := func(a, b wavelet.Band) bool { return slices.Equal(a.Samples(), b.Samples()) }
	if !slices.Equal(got.Samples(), want.Pix) || !slices.EqualFunc(transform.Bands(got), transform.Bands(want), sameSamples) {
		t.Errorf("got %v, want %v", got.Pix, want.Pix)
	}
}

func TestImpossiblePlaneIsRefusedUntouched(t *testing.T) {
	memory := ramp(100)
	for name, p := range map[string]wavelet.Plane{
		"overlapping rows": {Pix: memory, Width: 7, Height: 5, Stride: 6},
		"short Pix":        {Pix: memory[:34], Width: 7, Height: 5},
		"negative height":  {Pix: memory, Width: 7, Height: -5},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, "do not hold a Plane") || !slices.Equal(memory, ramp(100)) {
					t.Errorf("panic %q, and the memory holds %v", message, memory)
				}
			}()
			wavelet.Transform{Levels: 1}.Forward(p)
		})
	}
}
