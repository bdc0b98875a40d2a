package hybrid

import (
	"cmp"
	"image"
	"iter"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

var transform = wavelet.Transform{Levels: 5}

const (
	// classes of variance lie 6 dB apart. Class 0 is not sent.
	classes      = 16
	classOctaves = 2
	// Tiles have from 8 to 64 coefficients a side.
	leastTileShift, tileShiftBits = 3, 2
	// A scale is an octave's sixteenth, from 2^−32 on.
	scaleBits, scalesPerOctave, leastOctave = 10, 16, -32
)

// A scale is a quantised positive number.
type scale int

func scaleOf(x float64) scale {
	return scale(max(0, min(1<<scaleBits-1, math.Floor(scalesPerOctave*(math.Log2(x)-leastOctave)))))
}

func (s scale) value() float64 { return math.Exp2(float64(s)/scalesPerOctave + leastOctave) }

// A varianceMap says which tiles of the residual's subbands are sent, and how strong each is.
type varianceMap struct {
	tileShift int
	// variance is that of class 1, and gain is the square of its amplitude's factor.
	variance, gain scale
	unsent         scale // the energy of the tiles of class 0, over all of the picture's samples
	grids          []grid
}

// A grid is the tiles of one subband. They stand plane by plane, from the lowest band on.
type grid struct {
	width, height int // of the band
	across, down  int
	classes       []uint8
	// like is the grid whose classes predict these, or nil. If parent is set, it has half the size.
	like   *grid
	parent bool
}

func newVarianceMap(s color.Shape, tileShift int) *varianceMap {
	bands := transform.Bands(wavelet.Plane{Width: s.Width, Height: s.Height})
	v := &varianceMap{tileShift: tileShift, grids: make([]grid, s.Planes()*len(bands))}
	for i := range v.grids {
		b, g := bands[i%len(bands)], &v.grids[i]
		*g = grid{width: b.Width, height: b.Height, across: num.CeilDiv(b.Width, 1<<tileShift), down: num.CeilDiv(b.Height, 1<<tileShift)}
		g.classes = make([]uint8, g.across*g.down)
		const orientations = 3
		switch {
		case i >= len(bands):
			g.like = &v.grids[i%len(bands)]
		case i > orientations && i%orientations == 1:
			g.like, g.parent = &v.grids[i-orientations], true
		case i > 1:
			g.like = &v.grids[i-1]
		}
	}
	return v
}

// at is 0 outside the grid.
func (g *grid) at(x, y int) int {
	if g == nil || x < 0 || y < 0 || x >= g.across || y >= g.down {
		return 0
	}
	return int(g.classes[y*g.across+x])
}

func (g *grid) tile(index, shift int) image.Rectangle {
	x, y := index%g.across, index/g.across
	return image.Rect(x<<shift, y<<shift, min((x+1)<<shift, g.width), min((y+1)<<shift, g.height))
}

// sent yields the class and the place of each tile that is sent, row by row.
func (g *grid) sent(shift int) iter.Seq2[int, image.Rectangle] {
	return func(yield func(int, image.Rectangle) bool) {
		for i, class := range g.classes {
			if class > 0 && !yield(int(class), g.tile(i, shift)) {
				return
			}
		}
	}
}

func (v *varianceMap) coefficients() (count int) {
	for i := range v.grids {
		for _, tile := range v.grids[i].sent(v.tileShift) {
			count += tile.Dx() * tile.Dy()
		}
	}
	return count
}

func (v *varianceMap) varianceOf(class int) float64 {
	return v.variance.value() * math.Exp2(classOctaves*float64(class-1))
}

// amplitudeOf is a class's factor on the air. It goes as the variance to the power −1/4,
// which gives the least error for the power (Jakubczak and Katabi's SoftCast).
func (v *varianceMap) amplitudeOf(class int) float64 {
	return math.Sqrt(v.gain.value()) * math.Exp2(-classOctaves*float64(class-1)/4)
}

// code writes or reads all but the tiles' size. Each class is in unary, with adaptive
// probabilities in the context of its neighbours and of a like band.
func (v *varianceMap) code(c *rangecoder.Coder) {
	for _, s := range []*scale{&v.variance, &v.gain, &v.unsent} {
		*s = scale(c.Bits(int(*s), scaleBits))
	}
	const contexts = 12
	var counts [2][2][contexts][2]uint32
	for i := range v.grids {
		g := &v.grids[i]
		chroma := min(1, i/(3*transform.Levels+1))
		for t, wanted := range g.classes {
			x, y := t%g.across, t/g.across
			like := g.like.at(x, y)
			if g.parent {
				like = g.like.at(x/2, y/2)
			}
			near := 2*(g.at(x-1, y)+g.at(x, y-1)) + g.at(x-1, y-1) + g.at(x+1, y-1) + (2-chroma)*like
			class := 0
			for ; class < classes-1; class++ {
				// near is about eight times the class to expect.
				context := max(0, min(contexts-1, (near-8*class+9*min(class, 1)+1)/2))
				count := &counts[chroma][min(class, 1)][context]
				p0 := uint64(2*count[0]+1) * rangecoder.One / uint64(2*(count[0]+count[1])+2)
				if !c.Code(uint32(max(1, p0)), int(wanted) > class) {
					count[0]++
					break
				}
				count[1]++
			}
			g.classes[t] = uint8(class)
		}
	}
}

func (v *varianceMap) marshal() []byte {
	c := rangecoder.NewWriter()
	c.Bits(v.tileShift-leastTileShift, tileShiftBits)
	v.code(&c)
	return c.Finish()
}

func readVarianceMap(data []byte, s color.Shape) *varianceMap {
	c := rangecoder.NewReader(data)
	v := newVarianceMap(s, leastTileShift+c.Bits(0, tileShiftBits))
	v.code(&c)
	return v
}

// A tileEnergy is what the sender measures of a tile.
type tileEnergy struct {
	class    *uint8
	area     int32
	variance float32
}

// measure returns the tiles of the bands, the strongest first.
func (v *varianceMap) measure(bands []wavelet.Band) []tileEnergy {
	measured := make([][]tileEnergy, len(bands))
	parallel.For(len(bands), func(i int) {
		g := &v.grids[i]
		for t := range g.classes {
			tile, energy := g.tile(t, v.tileShift), float32(0)
			for y := tile.Min.Y; y < tile.Max.Y; y++ {
				for _, x := range bands[i].Row(y)[tile.Min.X:tile.Max.X] {
					energy += x * x
				}
			}
			area := int32(tile.Dx() * tile.Dy())
			measured[i] = append(measured[i], tileEnergy{&g.classes[t], area, energy / float32(area)})
		}
	})
	tiles := slices.Concat(measured...)
	slices.SortStableFunc(tiles, func(a, b tileEnergy) int { return cmp.Compare(b.variance, a.variance) })
	return tiles
}

// choose sends the strongest tiles that have at most so many coefficients. They fill so many real
// dimensions, over and over if they are fewer, and it sets the gain that gives each that power.
func (v *varianceMap) choose(tiles []tileEnergy, coefficients int, power float64) {
	const leastVariance = 0.01 // which rounding to pixels hides
	count, area := 0, 0
	for ; count < len(tiles) && area+int(tiles[count].area) <= coefficients && tiles[count].variance > leastVariance; count++ {
		area += int(tiles[count].area)
	}
	threshold := float64(tiles[max(0, count-1)].variance)
	v.variance, v.gain = scaleOf(threshold*math.Exp2(classOctaves*0.45)), scaleOf(1)
	var sent, unsent, samples float64
	for i, t := range tiles {
		energy := float64(t.variance) * float64(t.area)
		samples += float64(t.area)
		if *t.class = 0; i >= count {
			unsent += energy
			continue
		}
		*t.class = uint8(min(classes-1, 1+math.Log2(float64(t.variance)/threshold)/classOctaves))
		amplitude := v.amplitudeOf(int(*t.class))
		sent += energy * amplitude * amplitude
	}
	v.unsent = scaleOf(unsent / samples)
	if count > 0 {
		v.gain = scaleOf(power * float64(area) / sent)
	}
}
