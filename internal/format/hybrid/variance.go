package hybrid

import (
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/wavelet"
)

var transform = wavelet.Transform{Levels: 5}

const (
	orientations = 3
	// A level is the logarithm of a variance, with so many to the octave. It lies within ±topmost.
	octave, topmost = 64, 24 * octave
	// Tiles have from 8 to 64 coefficients a side.
	leastTileShift, tileShiftBits      = 3, 2
	floorBits, stepBits, thresholdBits = 4, 8, 12
	// A scale is an octave's sixteenth, from 2^−32 on.
	scaleBits, scalesPerOctave, leastOctave = 10, 16, -32
)

// A scale is a quantised positive number.
type scale int

func scaleOf(x float64) scale {
	return scale(max(0, min(1<<scaleBits-1, math.Floor(scalesPerOctave*(math.Log2(x)-leastOctave)))))
}

func (s scale) value() float64 { return math.Exp2(float64(s)/scalesPerOctave + leastOctave) }

// A varianceMap gives each coefficient of the residual a level: the base's activity there, plus
// an offset for its tile. The level says whether the coefficient is sent, and how strongly.
type varianceMap struct {
	floorShift, tileShift int
	step                  int // of the offsets' quantiser
	threshold             int // the least level that is sent
	// variance is that of level 0, and gain is the square of its amplitude.
	variance, gain scale
	unsent         scale // the energy that is not sent, over all of the picture's samples
	grids          []grid
}

// A grid is the tiles of one subband. They stand plane by plane, from the lowest band on.
type grid struct {
	activity            field
	shift, across, down int
	tiles               []tile
	// like is the grid whose offsets predict these, or nil. A likeShift of 1 says that it has half the size.
	like      *grid
	likeShift int
}

type tile struct {
	peak   int16 // of the activity
	offset int16
	steps  int8 // from the predicted offset
}

// newVarianceMap returns a map with no tiles yet.
func newVarianceMap(base image.Image, floorShift int) *varianceMap {
	activity := activityOf(base, 1<<floorShift)
	v := &varianceMap{floorShift: floorShift, grids: make([]grid, color.ShapeOf(base).Planes()*len(activity))}
	for i := range v.grids {
		g := &v.grids[i]
		g.activity = activity[i%len(activity)]
		switch {
		case i >= len(activity):
			g.like = &v.grids[i-len(activity)]
		case i > orientations && i%orientations == 1:
			g.like, g.likeShift = &v.grids[i-orientations], 1
		case i > 1:
			g.like = &v.grids[i-1]
		}
	}
	return v
}

// cut makes the tiles, unless they have that size already.
func (v *varianceMap) cut(shift int) {
	for i := 0; i < len(v.grids) && shift != v.tileShift; i++ {
		g := &v.grids[i]
		g.shift, g.across, g.down = shift, num.CeilDiv(g.activity.width, 1<<shift), num.CeilDiv(g.activity.height, 1<<shift)
		g.tiles = make([]tile, g.across*g.down)
		for y := range g.activity.height {
			tiles := g.tiles[y>>shift*g.across:]
			for x, activity := range g.activity.row(y) {
				tiles[x>>shift].peak = max(tiles[x>>shift].peak, activity)
			}
		}
	}
	v.tileShift = shift
}

// at repeats the tiles at the edges. A grid with none has zeros.
func (g *grid) at(x, y int) tile {
	if g == nil || len(g.tiles) == 0 {
		return tile{}
	}
	return g.tiles[min(y, g.down-1)*g.across+min(x, g.across-1)]
}

func (g *grid) bounds(x, y int) image.Rectangle {
	return image.Rect(x<<g.shift, y<<g.shift, min((x+1)<<g.shift, g.activity.width), min((y+1)<<g.shift, g.activity.height))
}

// each calls use, row by row, for each coefficient of at least a level.
func (g *grid) each(least int, use func(x, y, level int)) {
	for y := range g.activity.height {
		row := g.activity.row(y)
		for i, t := range g.tiles[y>>g.shift*g.across:][:g.across] {
			for x := i << g.shift; int(t.offset+t.peak) >= least && x < min((i+1)<<g.shift, len(row)); x++ {
				if level := min(topmost, int(t.offset+row[x])); level >= least {
					use(x, y, level)
				}
			}
		}
	}
}

// starts returns how many values are sent before each band's, and in all.
func (v *varianceMap) starts() []int {
	starts := make([]int, len(v.grids)+1)
	for i := range v.grids {
		starts[i+1] = starts[i]
		v.grids[i].each(v.threshold, func(_, _, _ int) { starts[i+1]++ })
	}
	return starts
}

// A law is the variance of a level, and its factor on the air. laws has them from the level −topmost on.
type law struct{ variance, amplitude float32 }

// The amplitude goes as a power of the variance. SoftCast's −1/4 (Jakubczak and Katabi) gives the
// least error at a high SNR. This one is as good there, and spends less on what a low SNR drowns.
const amplitudeExponent = -0.15

func (v *varianceMap) laws() []law {
	laws, variance, amplitude := make([]law, 2*topmost+1), v.variance.value(), math.Sqrt(v.gain.value())
	for i := range laws {
		octaves := float64(i-topmost) / octave
		laws[i] = law{float32(variance * math.Exp2(octaves)), float32(amplitude * math.Exp2(amplitudeExponent*octaves))}
	}
	return laws
}

func (v *varianceMap) marshal() []byte {
	c := rangecoder.NewWriter()
	c.Bits(v.floorShift, floorBits)
	v.code(&c, nil)
	return c.Finish()
}

func readVarianceMap(data []byte, base image.Image) *varianceMap {
	c := rangecoder.NewReader(data)
	v := newVarianceMap(base, c.Bits(0, floorBits))
	v.code(&c, nil)
	return v
}

// A quantiser returns the steps by which a tile's offset shall differ from its prediction.
type quantiser func(band, x, y, predicted int, m stepModel) (steps int)

// code writes or reads all but the floor. The offsets are in DPCM. Unless quantise is nil, it chooses them anew.
func (v *varianceMap) code(c *rangecoder.Coder, quantise quantiser) {
	v.cut(leastTileShift + c.Bits(v.tileShift-leastTileShift, tileShiftBits))
	v.step = c.Bits(v.step, stepBits)
	v.threshold = c.Bits(v.threshold+topmost, thresholdBits) - topmost
	for _, s := range []*scale{&v.variance, &v.gain, &v.unsent} {
		*s = scale(c.Bits(int(*s), scaleBits))
	}
	const contexts = 8
	var nonzero [contexts][2]counts
	var down, more [contexts]counts
	for band := range v.grids {
		g := &v.grids[band]
		for i := range g.tiles {
			x, y, t := i%g.across, i/g.across, &g.tiles[i]
			predicted, moved := g.predict(x, y)
			// A tile that stays far below level 0 is seldom worth a step.
			context := max(0, min(contexts-1, (predicted+int(t.peak)+96)/32))
			m, steps := stepModel{&nonzero[context][moved], &down[context], &more[context]}, int(t.steps)
			if quantise != nil {
				steps = quantise(band, x, y, predicted, m)
			}
			steps = m.code(c, steps)
			t.steps, t.offset = int8(steps), int16(max(-topmost, min(topmost, predicted+steps*v.step)))
		}
	}
}

// predict takes the mean of the offsets to the left and above, and half of how the like band's offset
// differs from the same mean there. moved is 1 if one of those two, or the like, took any steps.
func (g *grid) predict(x, y int) (offset, moved int) {
	like := func(p image.Point) tile { return g.like.at(p.X>>g.likeShift, p.Y>>g.likeShift) }
	here, left, above := like(image.Pt(x, y)), image.Pt(x-1, y), image.Pt(x, y-1)
	switch {
	case x == 0 && y == 0:
		return int(here.offset), 0
	case x == 0:
		left = above
	case y == 0:
		above = left
	}
	a, b := g.at(left.X, left.Y), g.at(above.X, above.Y)
	if a.steps|b.steps|here.steps != 0 {
		moved = 1
	}
	return int(2*(a.offset+b.offset+here.offset)-like(left).offset-like(above).offset) / 4, moved
}

// counts of noes and yeses give an adaptive probability, by the Krichevsky-Trofimov estimator.
type counts [2]uint32

func (n *counts) p0() uint32 {
	return uint32(max(1, uint64(2*n[0]+1)*rangecoder.One/uint64(2*(n[0]+n[1])+2)))
}

func (n *counts) code(c *rangecoder.Coder, bit bool) bool {
	if bit = c.Code(n.p0(), bit); bit {
		n[1]++
	} else {
		n[0]++
	}
	return bit
}

func (n *counts) probability(bit bool) float64 {
	if bit {
		return 1 - n.probability(false)
	}
	return float64(n.p0()) / rangecoder.One
}

// A stepModel codes a tile's steps: whether there are any, their sign, and their number in unary.
type stepModel struct{ nonzero, down, more *counts }

const mostSteps = 63

func (m stepModel) code(c *rangecoder.Coder, steps int) int {
	if !m.nonzero.code(c, steps != 0) {
		return 0
	}
	down, size := m.down.code(c, steps < 0), 1
	for size < mostSteps && m.more.code(c, max(steps, -steps) > size) {
		size++
	}
	if down {
		return -size
	}
	return size
}

// bits is what code would spend.
func (m stepModel) bits(steps int) float64 {
	p := m.nonzero.probability(steps != 0)
	if steps != 0 {
		p *= m.down.probability(steps < 0) * m.more.probability(false)
	}
	for range max(steps, -steps) - 1 {
		p *= m.more.probability(true)
	}
	return -math.Log2(p)
}
