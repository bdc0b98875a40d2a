package coeff

import (
	"math"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

func TestTheLowBandInIntegersIsTheWavelets(t *testing.T) {
	const levels = 4
	for _, shape := range []color.Shape{{Width: 64, Height: 48}, {Width: 37, Height: 51}, {Width: 18, Height: 17}} {
		planes := scene(shape)
		wavelet.Transform{Levels: levels}.Forward(planes[0])
		c := &coder{strip: newStrips(planes, levels, shape.Height)[0]}
		c.totals = make([]int32, c.strip.mapsAt)
		for _, b := range c.strip.bands {
			for i := range b.Width * b.Height {
				c.totals[b.at+i/b.Width*b.stride+i%b.Width] = int32(16 * b.Row(i / b.Width)[i%b.Width])
			}
		}
		for level := levels; level >= 1; level-- {
			c.synthesizeTo(0, level)
			original, split := scene(shape)[0], wavelet.Transform{Levels: level}
			split.Forward(original)
			want := split.Bands(original)[0]
			for i, v := range c.nets.lows[0].values {
				if got, want := float64(v)/16, float64(want.Row(i / want.Width)[i%want.Width]); math.Abs(got-want) > 0.5 {
					t.Fatalf("%v, level %d, sample %d is %v, want %v", shape, level, i, got, want)
				}
			}
		}
	}
}

func TestAContextValueIsThreeAStepAndThenTwelveAnOctave(t *testing.T) {
	const step = logStep(3 << 8) // 8
	for steps, want := range map[int32]int8{0: 0, 1: 3, -2: -6, 4: 12, 12: 24, -28: -36, 60: 48, 1 << 20: 96} {
		if got := int8(newCompander(step).contextValue(steps * 8 * 16)); got != want {
			t.Errorf("%d steps give %d, want %d", steps, got, want)
		}
	}
}
