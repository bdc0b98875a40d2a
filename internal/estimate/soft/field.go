package soft

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/estimate/repair"
)

const (
	// Channels is the number of values of a place: the mean of each band, and then the confidence in each.
	Channels = 2 * Bands
	// Frame is how far the nets look past the edges.
	Frame = 2
	// span is the width of LF's range in a field. Scaling each plane to it lets the same nets serve all.
	span = 32 * conv.One
	// halfDoubt is the deviation at which the confidence is a half.
	halfDoubt = span / 64
)

// A Field is what is believed of a plane's coefficients, in the form that the nets read.
// It has a place for each coefficient of LF. Where nothing is known, both values are 0.
type Field struct {
	Width, Height int
	// A coefficient is Unit times its value here, and in LF Middle more.
	Unit, Middle float32

	perStep [Bands]float32 // the inverse of each HF band's step, or 0
	numbers []int16
	// guesses has, for each place, the centre of each band's prior and then the logarithm of its scale.
	guesses []int16
}

func newField(bands []*Band) *Field {
	f := &Field{Unit: 1e-20} // not 0, even for a flat picture
	for _, b := range bands {
		low, high := b.Quantizer.Value(0), b.Quantizer.Value(b.Quantizer.Levels()-1)
		if f.Unit = max(f.Unit, (high-low)/span); b.Channel() == 0 {
			f.Width, f.Height, f.Middle = b.Width, b.Height, (low+high)/2
		}
	}
	for _, b := range bands {
		if step := f.gridOf(b).step; b.Channel() > 0 && step > 0 {
			f.perStep[b.Channel()] = 1 / max(step, 1)
		}
	}
	f.numbers, f.guesses = make([]int16, (f.Height+2*Frame)*f.rowStep()), make([]int16, f.Height*f.rowStep())
	return f
}

func (f *Field) rowStep() int { return (f.Width + 2*Frame + conv.Block) * Channels }

// From returns all numbers from those of a place on.
func (f *Field) From(x, y int) []int16 { return f.numbers[(y+Frame)*f.rowStep()+(x+Frame)*Channels:] }

func (f *Field) guess(x, y int) []int16 { return f.guesses[y*f.rowStep()+x*Channels:] }

// A grid is a quantiser in the units of a field.
type grid struct{ lowest, step float32 }

func (f *Field) gridOf(b *Band) grid {
	return grid{f.Value(b, b.Quantizer.Value(0)), b.Quantizer.Step() / f.Unit}
}

// Value converts a coefficient of a band.
func (f *Field) Value(b *Band, coefficient float32) float32 {
	return (coefficient - f.origin(b)) / f.Unit
}

func (f *Field) origin(b *Band) float32 {
	if b.Channel() == 0 {
		return f.Middle
	}
	return 0
}

// believe stores a mean and the variance of its symbol, which are known with some chance.
func believe(place []int16, channel int, g grid, mean, variance, known float32) {
	deviation := sqrt(max(0, variance) + g.step*g.step/12)
	place[channel] = rounded(mean)
	place[Bands+channel] = rounded(known * conv.One * halfDoubt / (halfDoubt + deviation))
}

func rounded(v float32) int16 { return int16(int32(v+(span+0.5)) - span) }

// each visits a run's coefficients, with their places.
func (r Run) each(visit func(i, x, y int)) {
	x, y := r.From%r.Band.Width, r.From/r.Band.Width
	for i := r.From; i < r.To; i++ {
		visit(i, x, y)
		if x++; x == r.Band.Width {
			x, y = 0, y+1
		}
	}
}

func (f *Field) loadIntact(r Run) {
	b, g := r.Band, f.gridOf(r.Band)
	r.each(func(_, x, y int) { believe(f.From(x, y), b.Channel(), g, f.Value(b, b.Row(y)[x]), 0, 1) })
}

// loadRepaired takes a row of LF from quick repair. The frame mirrors LF, since the nets heed its differences.
func (f *Field) loadRepaired(b *Band, y int) {
	g, values := f.gridOf(b), b.Row(inside(y, f.Height))
	for x := -Frame; x < f.Width+Frame; x++ {
		known := float32(0)
		if x == inside(x, f.Width) && y == inside(y, f.Height) && b.Trust[y*f.Width+x] != repair.Erased {
			known = 1
		}
		believe(f.From(x, y), 0, g, f.Value(b, values[inside(x, f.Width)]), halfDoubt*halfDoubt, known)
	}
}

// inside mirrors an index that is a little outside [0, n).
func inside(i, n int) int { return max(0, min(max(i, -i), 2*(n-1)-i, n-1)) }

// store writes a run's means to its band, with the corrections that stand in the guesses.
// The more the run needed its fallback, the more of quick repair's result stays.
func (f *Field) store(r Run, fallbackWeight float32) {
	trust := 1 - mostWeight*float32(math.Pow(float64(fallbackWeight/mostWeight), 4))
	b, channel, step := r.Band, r.Band.Channel(), f.gridOf(r.Band).step
	freedom := float32(1) // of a correction, in deviations
	if b.Words != nil && b.Words.carrier == nil {
		freedom = 0.2 // a word's prior has seen nearly all that the last net does
	}
	lowest, highest := b.Quantizer.Value(0), b.Quantizer.Value(b.Quantizer.Levels()-1)
	if channel > 0 {
		lowest, highest = lowest-b.Quantizer.Step()/2, highest+b.Quantizer.Step()/2
	}
	r.each(func(_, x, y int) {
		// What is sure barely moves, however odd the picture looks to the net.
		place := f.From(x, y)
		deviation := halfDoubt * (conv.One/(float32(place[Bands+channel])+0.5) - 1)
		reach := step/12 + freedom*sqrt(max(0, deviation*deviation-step*step/12))
		correction := max(-reach, min(reach, (1-fallbackWeight)*float32(f.guess(x, y)[channel])))
		value := max(lowest, min(highest, f.origin(b)+f.Unit*(float32(place[channel])+correction)))
		b.Row(y)[x] += trust * (value - b.Row(y)[x])
	})
}
