package report

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/color"
)

// ownWhite reports whether the picture is scored on another scale than the 8 bits of a screen.
func (s Source) ownWhite() bool { return s.White != 0 && s.White != math.MaxUint8 }

// SamplesFile names the picture that the trials are scored against, at its own depth.
func (p *Picture) SamplesFile() string {
	if p.ownWhite() {
		return p.Dir + "/samples.png"
	}
	return p.OriginalFile()
}

// setRange finds the samples of the original that [Picture.Visible] makes black and white.
// Instruments use little of their scale, and the whole would show as one shade.
func (p *Picture) setRange(original image.Image) {
	if p.ownWhite() {
		counts := color.SamplesOf(original).Histogram()
		p.low, p.high = slices.IndexFunc(counts, func(n int) bool { return n > 0 }), len(counts)-1
		for counts[p.high] == 0 {
			p.high--
		}
	}
}

// Visible returns the original or a reception at 8 bits.
func (p *Picture) Visible(m image.Image) image.Image {
	if !p.ownWhite() {
		return m
	}
	span := int32(max(1, p.high-p.low))
	return color.SamplesOf(m).Map(false, func(v int32) int32 {
		return (min(max(v-int32(p.low), 0), span)*math.MaxUint8 + span/2) / span
	}).Image()
}

// Stretch says what Visible does, if anything.
func (p *Picture) Stretch() string {
	if !p.ownWhite() {
		return ""
	}
	return fmt.Sprintf("The pictures are shown at 8 bits, from %d as black to %d as white.", p.low, p.high)
}
