package jscd

import (
	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/estimate/repair"
)

const (
	// Levels is the depth of the wavelet packet that the nets were trained on, and Bands its number of bands.
	Levels, Bands = 2, 16
	// Channels is the number of values of a place: the mean of each band, and then the confidence in each.
	Channels = 2 * Bands
	// Frame is how far the nets look past the edges.
	Frame = 2
	// span is the width of LF's range in a field. Scaling each plane to it lets the same nets serve all.
	span = 32 * conv.One
	// halfConfidence is the standard deviation at which the confidence is a half.
	halfConfidence = span / 64
)

// A Field holds the beliefs about up to 16 bands of a plane, as the nets' input.
// It has a place for each coefficient of LF. Where nothing is known, mean and confidence are 0.
//
// A packet of two levels fills a field. One of one level fills the four lowest channels, as it would
// for a picture of twice the size. One of three levels takes a field for each band of its first split.
type Field struct {
	Width, Height int
	// A coefficient is Unit times its value here, and in LF Middle more.
	Unit, Middle float32

	low     *Band // the plane's LF, or nil if that is in another field
	bands   []*Band
	perStep [Bands]float32 // the inverse of each HF band's step, or 0
	beliefs []int16
	// outputs has, for each place, the location of each band's prior and then the logarithm of its scale.
	outputs []int16
}

// newFields gives each band its field.
func newFields(r *Reception) (fields []*Field) {
	units := make([]float32, r.Planes)
	for _, b := range r.Bands {
		const leastUnit = 1e-20 // for a flat picture
		low, high := b.Quantizer.Value(0), b.Quantizer.Value(b.Quantizer.Levels()-1)
		units[b.Plane] = max(units[b.Plane], (high-low)/span, leastUnit)
	}
	made := map[[3]int]*Field{}
	for _, b := range r.Bands {
		key, low := [3]int{b.Plane, b.X >> Levels, b.Y >> Levels}, r.Bands[b.Plane]
		if made[key] == nil {
			f := &Field{Width: low.Width, Height: low.Height, Unit: units[b.Plane]}
			f.beliefs, f.outputs = make([]int16, (f.Height+2*Frame)*f.rowStride()), make([]int16, f.Height*f.rowStride())
			made[key], fields = f, append(fields, f)
		}
		b.field = made[key]
		b.field.bands = append(b.field.bands, b)
		for _, other := range r.Bands {
			if b.X|b.Y >= 1<<Levels && key == [3]int{other.Plane, other.X >> 1, other.Y >> 1} {
				b.parents = append(b.parents, other)
			}
		}
		if b.isLF() {
			b.field.low, b.field.Middle = b, (b.Quantizer.Value(0)+b.Quantizer.Value(b.Quantizer.Levels()-1))/2
		} else if step := b.grid().step; step > 0 {
			b.field.perStep[b.Channel()] = 1 / max(step, 1)
		}
	}
	return fields
}

func (f *Field) rowStride() int { return (f.Width + 2*Frame + conv.Block) * Channels }

// From returns all beliefs from those of a place on.
func (f *Field) From(x, y int) []int16 { return f.beliefs[(y+Frame)*f.rowStride()+(x+Frame)*Channels:] }

func (f *Field) output(x, y int) []int16 { return f.outputs[y*f.rowStride()+x*Channels:] }

// Channel is the band's index in its field. That of LF is 0.
func (b *Band) Channel() int { return b.X&3 + b.Y&3<<Levels }

// Value converts a coefficient to the units of the band's field.
func (b *Band) Value(coefficient float32) float32 { return (coefficient - b.origin()) / b.field.Unit }

func (b *Band) origin() float32 {
	if b.isLF() {
		return b.field.Middle
	}
	return 0
}

// A grid is a quantiser in the units of a field.
type grid struct{ lowest, step float32 }

func (b *Band) grid() grid {
	return grid{b.Value(b.Quantizer.Value(0)), b.Quantizer.Step() / b.field.Unit}
}

// moments returns the sum of a posterior, its largest probability, and its mean and variance.
func (g grid) moments(posterior []float32, symbols []int) (total float32, best float64, mean, variance float32) {
	var sum, first, second float64
	for i, symbol := range symbols {
		p, value := float64(posterior[i]), float64(symbol)
		sum, first, second = sum+p, first+p*value, second+p*value*value
		if p > best {
			best = p
		}
	}
	if !(sum > 1e-9) {
		return 0, 0, 0, 0
	}
	first /= sum
	return float32(min(1, sum)), best, g.lowest + g.step*float32(first), g.step * g.step * float32(second/sum-first*first)
}

// setBelief stores the mean and the variance of a symbol, which hold with the probability known.
func (g grid) setBelief(place []int16, channel int, mean, variance, known float32) {
	deviation := sqrt(max(0, variance) + g.step*g.step/12)
	place[channel] = rounded(mean)
	place[Bands+channel] = rounded(known * conv.One * halfConfidence / (halfConfidence + deviation))
}

func deviationOf(confidence int16) float32 {
	return halfConfidence * (conv.One/(float32(confidence)+0.5) - 1)
}

func rounded(v float32) int16 { return int16(int32(v+(span+0.5)) - span) }

func (f *Field) loadIntact(r Run) {
	b, g := r.Band, r.Band.grid()
	r.each(func(_, x, y int) { g.setBelief(f.From(x, y), b.Channel(), b.Value(b.Row(y)[x]), 0, 1) })
}

// loadConcealed takes a row of LF from concealment. The frame mirrors LF, since the nets read its differences.
func (f *Field) loadConcealed(y int) {
	b := f.low
	if b == nil {
		return
	}
	g, values := b.grid(), b.Row(mirror(y, f.Height))
	for x := -Frame; x < f.Width+Frame; x++ {
		known := float32(0)
		if x == mirror(x, f.Width) && y == mirror(y, f.Height) && b.Trust[y*f.Width+x] != repair.Erased {
			known = 1
		}
		g.setBelief(f.From(x, y), 0, b.Value(values[mirror(x, f.Width)]), halfConfidence*halfConfidence, known)
		if b.Level < Levels {
			// The picture of twice the size is known to have no finer detail.
			for _, channel := range [...]int{2, 3, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} {
				f.From(x, y)[Bands+channel] = rounded(0.7 * known * conv.One)
			}
		}
	}
}

// mirror reflects an index that is a little outside [0, n).
func mirror(i, n int) int { return max(0, min(max(i, -i), 2*(n-1)-i, n-1)) }
