package report

import (
	"fmt"
	"image"
	"math"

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
		p.low, p.high = color.Extremes(color.SamplesOf(original).Histogram())
	}
}

// Visible returns the original or a reception at 8 bits.
func (p *Picture) Visible(m image.Image) image.Image {
	if !p.ownWhite() {
		return m
	}
	return color.SamplesOf(m).Stretch(p.low, p.high)
}

// Stretch says what Visible does, if anything.
func (p *Picture) Stretch() string {
	if !p.ownWhite() {
		return ""
	}
	return fmt.Sprintf("The pictures are shown at 8 bits, from %d as black to %d as white.", p.low, p.high)
}
