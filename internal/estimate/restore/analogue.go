package restore

import (
	"cmp"
	"context"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/wavelet"
)

// mostEnsembled is the most pixels for which a second pass costs too little to notice.
const mostEnsembled = 1 << 17

// Denoise is Apply for a picture whose detail came as analogue values, with weights that were trained on such.
// A small picture is also filtered transposed, and gets the mean of both: a self-ensemble.
func Denoise(ctx context.Context, planes []wavelet.Plane, h Hints) error {
	filter := func(planes []wavelet.Plane, hints []Bands) error {
		return trainedOnAnalogue().apply(ctx, planes, []Strip{{Bottom: planes[0].Height, Steps: h.Steps}}, hints, Full)
	}
	if planes[0].Width*planes[0].Height > mostEnsembled {
		return filter(planes, h.planes())
	}
	others, turned := transposed(planes), h.planes()
	for i := range turned {
		turned[i] = turned[i].transposed()
	}
	err := cmp.Or(filter(planes, h.planes()), filter(others, turned))
	for i, other := range transposed(others) {
		for y := range other.Height {
			row := planes[i].Row(y)
			for x, v := range other.Row(y) {
				row[x] = (row[x] + v) / 2
			}
		}
	}
	return err
}

func transposed(planes []wavelet.Plane) (all []wavelet.Plane) {
	for _, p := range planes {
		turned := wavelet.NewPlane(p.Height, p.Width)
		for y := range p.Height {
			for x, v := range p.Row(y) {
				turned.Row(x)[y] = v
			}
		}
		all = append(all, turned)
	}
	return all
}

// Hints are what a receiver of analogue detail knows besides its estimate.
type Hints struct {
	Steps Steps
	// Of the first plane: the detail that was added to the base, and its prior standard deviation.
	Detail, Spread Bands
	// Of each plane: the standard deviation of the error.
	Doubt []Bands
}

// NewHints returns bands of zeros.
func NewHints(s color.Shape) Hints {
	h := Hints{Detail: newBands(s), Spread: newBands(s)}
	for range s.Planes() {
		h.Doubt = append(h.Doubt, newBands(s))
	}
	return h
}

func (h Hints) planes() []Bands { return append([]Bands{h.Detail, h.Spread}, h.Doubt...) }

// Bands has HL, LH and HH of each level that the net reads, the finest first.
type Bands [Levels][3]Hint

func newBands(s color.Shape) (b Bands) {
	for _, band := range (wavelet.Transform{Levels: Levels}).Bands(wavelet.Plane{Width: s.Width, Height: s.Height})[1:] {
		b[band.Level-1][band.X+2*band.Y-1] = Hint{band.Width, band.Height, mem.Make[uint16](band.Width * band.Height)}
	}
	return b
}

// Of returns the hint for a band of a dyadic transform, or an empty one if the net does not read that band.
func (b *Bands) Of(band wavelet.Band) Hint {
	if band.Level > Levels || band.X|band.Y == 0 {
		return Hint{}
	}
	return b[band.Level-1][band.X+2*band.Y-1]
}

// transposed also makes HL and LH change places.
func (b Bands) transposed() (turned Bands) {
	for level := range b {
		for i, h := range b[level] {
			t := Hint{h.height, h.width, make([]uint16, len(h.numbers))}
			for at, v := range h.numbers {
				t.numbers[at%h.width*t.width+at/h.width] = v
			}
			turned[level][[...]int{1, 0, 2}[i]] = t
		}
	}
	return turned
}

// A Hint has a number for each coefficient of a band. They are bfloat16, which is as fine as the net's input.
type Hint struct {
	width, height int
	numbers       []uint16
}

// IsEmpty reports whether h has no numbers.
func (h Hint) IsEmpty() bool { return len(h.numbers) == 0 }

// Set does nothing to an empty hint.
func (h Hint) Set(x, y int, v float32) {
	if !h.IsEmpty() {
		h.numbers[y*h.width+x] = uint16((math.Float32bits(v) + 1<<15) >> 16)
	}
}

// at repeats the last row and column.
func (h Hint) at(x, y int) float32 {
	return math.Float32frombits(uint32(h.numbers[min(y, h.height-1)*h.width+min(x, h.width-1)]) << 16)
}

// AnalogueSteps holds the two parts of the mean squared error: the noise in the detail that was sent,
// and the detail that was not. The coarsest step scales their sum, and the others give the noise's share.
func AnalogueSteps(noise, unsent float64) Steps {
	const stepPerError, leastShare = 4.5, 1e-4
	if noise+unsent <= 0 {
		return Steps{}
	}
	step := stepPerError * math.Sqrt(noise+unsent)
	finer := float32(step / math.Sqrt(max(leastShare, noise/(noise+unsent))))
	return Steps{Level: [Levels]float32{finer, finer, float32(step)}}
}

// extractHints writes, after each place's other features, the three detail bands of each plane of hints. The tile starts at a corner.
func extractHints(hints []Bands, corner image.Point, steps Steps, features *[Levels]tensor) {
	const gain = 2 // they are smaller than the picture's own coefficients
	unit := steps.Unit()
	for level, t := range features {
		from := corner.Div(2 << level)
		for y := range t.height {
			for i := range 3 * len(hints) {
				h, dst := hints[i/3][level][i%3], t.row(y)[channels+i:]
				for x := 0; x < t.width && !h.IsEmpty(); x++ {
					dst[x*t.channels] = compand(h.at(from.X+x, from.Y+y) * gain / unit)
				}
			}
		}
	}
}
