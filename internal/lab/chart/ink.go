package chart

import (
	"image/color"
	"slices"
)

// inks returns n colours: those of the palette, and then each time the one that lies farthest from all before it.
// None is so light that it is lost on white, or so dark that it looks black.
func inks(n int) (chosen []color.RGBA) {
	var candidates []color.RGBA
	for i := 0; i < 1<<12 && n > len(palette); i++ {
		c := color.RGBA{uint8(17 * (i >> 8)), uint8(17 * (i >> 4 & 15)), uint8(17 * (i & 15)), 0xff}
		if luma, _, _ := color.RGBToYCbCr(c.R, c.G, c.B); luma > 50 && luma < 160 {
			candidates = append(candidates, c)
		}
	}
	nearest := slices.Repeat([]int{1 << 30}, len(candidates))
	for len(chosen) < n {
		var next color.RGBA
		if len(chosen) < len(palette) {
			next = palette[len(chosen)].ink
		} else {
			next = candidates[slices.Index(nearest, slices.Max(nearest))]
		}
		chosen = append(chosen, next)
		for i, c := range candidates {
			// The weights roughly follow the eye.
			r, g, b := int(c.R)-int(next.R), int(c.G)-int(next.G), int(c.B)-int(next.B)
			nearest[i] = min(nearest[i], 3*r*r+4*g*g+2*b*b)
		}
	}
	return chosen
}
