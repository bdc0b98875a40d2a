package coeff

import (
	"testing"

	"github.com/imgmux/imgmux/internal/picture/color"
)

func BenchmarkModels(b *testing.B) {
	shape := color.Shape{Width: 768, Height: 512, Color: true}
	for name, useNets := range map[string]bool{"fast": false, "nets": true} {
		o := Options{Bytes: 768 * 512 / 16, UseNets: useNets}
		b.Run(name+"/encode", func(b *testing.B) {
			for b.Loop() {
				encode(b, shape, o)
			}
		})
		b.Run(name+"/decode", func(b *testing.B) {
			data := encode(b, shape, o).Data
			for b.Loop() {
				decode(b, shape, data)
			}
		})
	}
}
