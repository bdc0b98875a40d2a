package coeff

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// This file is a slow decoder that follows docs/spec/coefficients.md word for word, in its names.
// It shares with the real one only the header's parser and the arrays of trained numbers.

func TestSpecificationGivesTheSameCoefficients(t *testing.T) {
	layers := []TruncationPoint{{60, true}, {300, true}}
	for _, c := range []struct {
		shape color.Shape
		bytes int
	}{
		{color.Shape{Width: 77, Height: 51, Color: true}, 900},
		{color.Shape{Width: 150, Height: 3}, 400},
		{color.Shape{Width: 11, Height: 141, Color: true}, 16000}, // two strips
	} {
		for _, useNets := range []bool{false, true} {
			e := encode(t, c.shape, Options{Bytes: c.bytes, TruncationPoints: layers, UseNets: useNets})
			layout, data := readLayout(c.shape.Height, e.Data, nil)
			if len(data) != 1+c.shape.Height/128 {
				t.Fatalf("%+v has %d strips", c, len(data))
			}
			for _, p := range e.Planes {
				wavelet.Transform{Levels: e.Levels}.Forward(p)
			}
			for k, s := range newStrips(e.Planes, e.Levels, layout.stripLines) {
				d := newSpecDecoder(c.shape, s.bounds.Min.Y, s.bounds.Max.Y, e.Levels, useNets, data[k])
				d.strip()
				for i, b := range s.bands {
					for at := range b.Width * b.Height {
						got, want := float64(d.bands[i].sums[at])/16, float64(b.gain*b.Row(at / b.Width)[at%b.Width])
						if math.Abs(got-want) > 0.02 {
							t.Fatalf("%+v, nets %v: strip %d, band %d, coefficient %d is %v, want %v", c, useNets, k, i, at, got, want)
						}
					}
				}
			}
		}
	}
}

// A grid is 0 outside its bounds, and so is a nil one.
type grid struct {
	w, h   int
	values []int
}

func newGrid(w, h int) *grid { return &grid{w, h, make([]int, w*h)} }

func (g *grid) at(y, x int) int {
	if g == nil || y < 0 || y >= g.h || x < 0 || x >= g.w {
		return 0
	}
	return g.values[y*g.w+x]
}

type specBand struct {
	*grid                     // of context values
	level, plane, orientation int
	sums                      []int
	terms                     [][2]int // position and value, in the order of coding
	open                      bool
	slopes                    [2]*grid
}

type specDecoder struct {
	data           []byte
	code, width    uint64
	nets           bool
	levels, planes int
	bands          []*specBand

	s, f, later, last int
	p                 [8312]uint32
	signs             [18][2][16]int
	heads             Nets
	density           [2]int // inputs 152 and 153
}

func newSpecDecoder(shape color.Shape, top, bottom, levels int, nets bool, data []byte) *specDecoder {
	data = slices.Concat(data, make([]byte, 16))
	d := &specDecoder{data: data[8:], code: binary.BigEndian.Uint64(data), width: math.MaxUint64}
	d.nets, d.levels, d.planes = nets, levels, shape.Planes()
	add := func(level, plane, orientation int) {
		size := func(n, high int) int { return ((n+1<<(level-1)-1)>>(level-1) + 1 - high) / 2 }
		w, rows := size(shape.Width, orientation&1), size(shape.Height, orientation>>1)
		h := max(0, min(rows, (bottom+1<<level-1)>>level)-top>>level)
		d.bands = append(d.bands, &specBand{grid: newGrid(w, h), level: level, plane: plane, orientation: orientation, sums: make([]int, w*h)})
	}
	for plane := range d.planes {
		add(levels, plane, 0)
	}
	for level := levels; level > 0; level-- {
		for i := range 3 * d.planes {
			add(level, i/3, 1+i%3)
		}
	}
	return d
}

func (d *specDecoder) band(level, plane, orientation int) *specBand {
	for _, b := range d.bands {
		if b.level == level && b.plane == plane && b.orientation == orientation {
			return b
		}
	}
	return &specBand{}
}

func (d *specDecoder) bit(p int) (bit int) {
	split := d.width >> 16 * uint64(p)
	if d.code >= split {
		bit, d.code, d.width = 1, d.code-split, d.width-split
	} else {
		d.width = split
	}
	if d.width < 1<<32 {
		d.code, d.width, d.data = d.code<<32|uint64(binary.BigEndian.Uint32(d.data)), d.width<<32, d.data[4:]
	}
	return bit
}

func (d *specDecoder) plain(n int) (v int) {
	for range n {
		v = 2*v + d.bit(1<<15)
	}
	return v
}

func (d *specDecoder) inContext(context int) int {
	p := &d.p[context]
	if d.bit(int(*p>>16|1)) == 1 {
		*p -= *p >> 6
		return 1
	}
	*p += (math.MaxUint32 - *p) >> 6
	return 0
}

func (d *specDecoder) withLogit(l int) (bit, residual int) {
	e := uint64(1 << 32)
	for range min(abs(l), 2304) {
		e = e * 4278222805 >> 32
	}
	p := int(1 << 48 / (1<<32 + e))
	if l > 0 {
		p = 1<<16 - p
	}
	if d.bit(p) == 1 {
		return 1, p >> 4
	}
	return 0, -((1<<16 - p) >> 4)
}

func abs(v int) int { return max(v, -v) }

func withSign(m, v int) int { return m * (1 - 2*toInt(v < 0)) }

func specScale(n int) int {
	v := min(n+4, 65535)
	e := bits.Len(uint(v)) - 3
	return 4*e + v>>e - 4
}

func (d *specDecoder) c(v int) int {
	u := int(min((int64(abs(v))*(1<<38/int64(d.f))+1<<31)>>32, 4095)) + 16
	e := bits.Len(uint(u)) - 5
	return withSign(12*e+12*u>>(e+4)-12, v)
}

func (d *specDecoder) see(b *specBand, at, term int) {
	if d.nets {
		b.values[at] = d.c(b.sums[at])
	} else if b.values[at] == 0 {
		b.values[at] = d.c(term)
	}
}

func (d *specDecoder) beginLayer() {
	before := d.f
	d.s = d.plain(12)
	d.f = (256 + d.s&255) << (d.s >> 8)
	d.later, d.last, d.density, d.heads = toInt(before > 0), d.c(before/16), [2]int{}, *trainedNets()
	for i, p := range trainedLinear().Probabilities {
		d.p[i] = uint32(p) << 16
	}
	for i := range 18 * 2 * 16 {
		d.signs[i/32][i/16%2][i%16] = int(trainedLinear().Classes[i/32].Signs[i/16%2][i%16]) * toInt(!d.nets)
	}
	for _, b := range d.bands {
		clear(b.values)
		for _, term := range b.terms {
			d.see(b, term[0], term[1])
		}
	}
}

func (d *specDecoder) strip() {
	for layer := 0; layer < 9 && d.plain(1) == 1; layer++ {
		d.beginLayer()
		for i, b := range d.bands {
			a := toInt(b.level < d.levels) + toInt(d.band(b.level+1, b.plane, b.orientation).open)
			context := 8288 + 12*d.later + 6*toInt(b.plane > 0) + 2*a + toInt(i > 0 && d.bands[i-1].open)
			if b.open = b.w*b.h > 0 && d.inContext(context) == 1; b.orientation != 0 {
				b.slopes = d.slopes(b.level, b.plane)
			}
			if !b.open {
				continue
			}
			d.density[1] = d.density[0]
			for y, first := 0, len(b.terms); y < b.h; y++ {
				if d.bit(32) == 0 {
					return
				}
				d.density[0] = specScale(4096*(len(b.terms)-first)/(y*b.w+1)) / 2
				d.row(b, y)
			}
		}
	}
}

func (d *specDecoder) slopes(level, plane int) (slopes [2]*grid) {
	m := func(v, f int) int { return int((int64(v)*int64(f) + 2048) >> 12) }
	lift := func(v []int, n, stride int) {
		for step, f := range []int{1817, 3616, -217, -6497} {
			for i := step % 2; i < n && n > 1; i += 2 {
				v[i*stride] -= m(v[abs(i-1)*stride]+v[min(i+1, 2*n-3-i)*stride], f)
			}
		}
	}
	sums := func(b *specBand) *grid { return &grid{b.w, b.h, b.sums} }
	low := sums(d.bands[plane])
	for l := d.levels; l > level; l-- {
		parts := []*grid{low, sums(d.band(l, plane, 1)), sums(d.band(l, plane, 2)), sums(d.band(l, plane, 3))}
		low = newGrid(low.w+parts[1].w, low.h+parts[2].h)
		for i := range low.values {
			y, x := i/low.w, i%low.w
			low.values[i] = m(parts[y%2*2+x%2].at(y/2, x/2), []int{3099, 4096, 4096, 5413}[y%2*2+x%2])
		}
		for x := range low.w {
			lift(low.values[x:], low.h, low.w)
		}
		for y := range low.h {
			lift(low.values[y*low.w:], low.w, 1)
		}
	}
	for dy := range 2 {
		g := newGrid(low.w-1+dy, low.h-dy)
		for i := range g.values {
			g.values[i] = d.c((low.at(i/g.w+dy, i%g.w+1-dy) - low.at(i/g.w, i%g.w)) / 2)
		}
		slopes[dy] = g
	}
	return slopes
}

// source returns a band's source by its name, and that source's orientation.
func (d *specDecoder) source(b *specBand, name string) (*grid, int) {
	n := int(name[len(name)-1] - '0')
	sibling := (b.orientation+n-1)%3 + 1
	switch kind := name[:len(name)-1]; {
	case name == "self":
		return b.grid, b.orientation
	case kind == "other":
		return d.band(b.level, (b.plane+n)%3, b.orientation).grid, b.orientation
	case b.orientation == 0 || kind == "luma" && b.plane == 0:
		return nil, 0
	case kind == "sibling":
		return d.band(b.level, b.plane, sibling).grid, sibling
	case kind == "luma":
		return d.band(b.level, 0, sibling).grid, sibling
	case kind == "slope":
		return b.slopes[n-1], n
	}
	return d.band(b.level+1, b.plane, b.orientation).grid, b.orientation
}

// A template lists, for some sources, groups of a dy and its dx.
type template []struct {
	source string
	groups [][]int
}

var (
	siblingRows       = [][]int{{-1, 0}, {0, -1, 0, 1}, {1, -1, 0, 1}}
	magnitudeTemplate = template{
		{"self", [][]int{{-3, -2, 0, 2}, {-2, -4, -2, -1, 0, 1, 2, 4}, {-1, -5, -3, -2, -1, 0, 1, 2, 3, 5}, {0, 1, 2}, {1, -1, 0, 1}, {2, 0}}},
		{"parent", [][]int{{-2, 0}, {-1, -1, 1}, {0, -2, 0, 2}, {1, -1, 1}, {2, 0}}},
		{"sibling1", siblingRows}, {"sibling2", siblingRows},
		{"other1", [][]int{{0, 0, 1}, {1, 0}}}, {"other2", [][]int{{0, -1, 0, 1}, {1, 0}}},
	}
	signTemplate = template{
		{"self", [][]int{{-2, 0}, {-1, -1, 0, 1}, {0, -2, -1, 0, 1}, {1, 0}}},
		{"sibling1", [][]int{{0, 0}, {1, 0}}}, {"sibling2", [][]int{{0, 0}, {1, 0, -1}}},
		{"other1", [][]int{{0, 0}}}, {"other2", [][]int{{0, 0}}},
	}
	fourRows     = [][]int{{-1, -1}, {0, -1}, {1, -1}, {2, -1}}
	quadTemplate = template{
		{"self", [][]int{{-4, -1}, {-3, -3, 1}, {-2, -3, 1}, {-1, -3, 1}, {0, 0}, {1, -1}}},
		{"parent", [][]int{{-1, -1}, {1, -1}}},
		{"sibling1", fourRows}, {"sibling2", fourRows}, {"slope1", fourRows}, {"slope2", fourRows},
		{"other1", fourRows[:3]}, {"other2", fourRows[:3]}, {"luma1", fourRows[1:2]}, {"luma2", fourRows[1:2]},
	}
	predictionTemplates = [2]template{
		{{"slope1", fourRows[:3]}, {"slope2", fourRows[:3]}},
		{{"self", [][]int{{-2, -1}, {-1, -3, 1}}}, {"sibling1", fourRows[1:2]}, {"sibling2", fourRows[1:3]}},
	}
)

// read returns the context values of a template, whose entries are single (width 1) or quads (4).
func (d *specDecoder) read(b *specBand, y, x int, t template, width int) (values []int) {
	for _, part := range t {
		g, orientation := d.source(b, part.source)
		back, half := (orientation&^b.orientation)*toInt(width == 4), toInt(part.source == "parent")
		for _, group := range part.groups {
			for _, dx := range group[1:] {
				for i := range width {
					values = append(values, g.at((y+group[0]-back>>1)>>half, (x+dx+i-back&1)>>half))
				}
			}
		}
	}
	return values
}

func (b *specBand) class() int {
	return 6*b.plane + 3*toInt(b.level > 1) + []int{2, 0, 1, 2}[b.orientation]
}

func (d *specDecoder) row(b *specBand, y int) {
	weights, predictions := trainedLinear().Classes[b.class()].Magnitudes, make([]int, b.w)
	for x := range predictions {
		sum := int(weights[0])
		for j, v := range d.read(b, y, x, magnitudeTemplate, 1) {
			sum += int(weights[3+j]) * abs(v)
		}
		predictions[x] = min(sum, 65535)
	}
	west := func(x int) int { return int(weights[1]) * abs(b.at(y, x-1)) }
	state := 0
	for x := 0; x < b.w; x++ {
		total, quiet := 0, x%8 == 0 && x+8 <= b.w
		for i := x; quiet && i < x+8; i++ {
			total += predictions[i]
			quiet = b.at(y, i) == 0 && total < 400-200*toInt(d.nets)
		}
		if quiet {
			if state = 0; d.inContext(8064+112*d.later+56*toInt(d.nets)+specScale(total+2*west(x))) == 0 {
				x += 7
				continue
			}
			x += d.plain(3)
		}
		set, k, minus := []int{0, 1, 2, 1, 2, 1, 2, 1}[state], 0, 0
		s := 56*d.later + specScale(predictions[x]+west(x)+int(weights[2])*abs(b.at(y, x-2)))
		if b.at(y, x) != 0 {
			s = 112 + min(d.last, 55)
		}
		if d.nets {
			k, minus, s = d.byNet(b, y, x, set, quiet, predictions[x])
		} else if quiet || d.inContext(48*s+16*set) == 1 {
			k = d.index(func(i int) int { return d.inContext(48*s + 16*set + 1 + min(i, 14)) })
			minus, _ = d.sign(b, y, x, 0)
		}
		if k > 0 {
			centroid := int(trainedLinear().Centroids[(3*s+set)*2+toInt(k > 1)])
			term := withSign(int(min(1<<26, int64(128*(2*k-state%2)+centroid)*int64(d.f)>>11)), -minus)
			b.sums[y*b.w+x] += term
			b.terms = append(b.terms, [2]int{y*b.w + x, term})
			d.see(b, y*b.w+x, term)
		}
		state = [8][2]int{{0, 2}, {5, 7}, {1, 3}, {6, 4}, {2, 0}, {4, 6}, {3, 1}, {7, 5}}[state][k%2]
	}
}

func (d *specDecoder) index(bit func(i int) int) int {
	starts := []int{1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 65, 129, 257, 513, 1025, 2049, 4097, 8193, 16385, 32769}
	b := 0
	for b < 19 && bit(b) == 1 {
		b++
	}
	return starts[b] + d.plain(bits.Len(uint(starts[b+1]-starts[b]))-1)
}

func (d *specDecoder) sign(b *specBand, y, x, l int) (minus, residual int) {
	w, f, sum := &d.signs[b.class()][toInt(b.at(y, x) != 0)], d.read(b, y, x, signTemplate, 1), 0
	for j, v := range f {
		f[j] = withSign(min(abs(v), 2+abs(v)/2, 6+abs(v)/6, 11), v)
		sum += w[j] * f[j]
	}
	minus, residual = d.withLogit(l + sum>>8)
	n := 6 + 2*toInt(d.nets)
	for j := range w {
		w[j] += (residual*f[j] + 1<<(n-1)) >> n
	}
	return minus, residual
}

func (d *specDecoder) inputs(b *specBand, y, x, prediction int) []int {
	in := append(d.read(b, y, x, quadTemplate, 4),
		8*toInt(b.level == 1), 8*toInt(b.level == 2), 8*max(0, b.level-2),
		8*toInt(b.orientation == 0), 8*toInt(b.plane == 2), d.last, d.s>>6-16,
		8*(y%2), 8*(toInt(y == 0)-toInt(y == b.h-1)), 8*(x%2), 8*(toInt(x == 0)-toInt(x == b.w-1)),
		specScale(prediction)-28, d.density[0], d.density[1], 0, 0, 0, 0, 0, 0,
		b.at(y, x-4), b.at(y, x-3), b.at(y, x-2), b.at(y, x-1))
	for plane := range b.plane {
		other := d.band(b.level, plane, b.orientation)
		for i, t := range predictionTemplates {
			ours, ab, bb := d.read(b, y, x, t, 4), 0, 0
			for j, v := range d.read(other, y, x, t, 4) {
				ab, bb = ab+ours[j]*v, bb+v*v
			}
			in[156+2*plane+i] = max(-64, min(64, 4*other.at(y, x)*ab/(32+bb)))
		}
	}
	return in
}

func specForward(net *Net, inputs []int) (g [32]int32, o [8]int) {
	h := net.Bias
	for i, x := range inputs {
		for j := 0; j < len(h) && x != 0; j++ {
			h[j] += int16(abs(x)) * net.Inputs[i][toInt(x < 0)][j]
		}
	}
	for k := range g {
		sum := net.SecondBias[k]
		for j, v := range h {
			sum += int32(max(0, v)) * int32(net.Second[j/2][k][j%2])
		}
		g[k] = max(0, min(4095, sum>>12))
	}
	for m := range o {
		var sum int32
		for k, v := range g {
			sum += v * (net.Head[k][m] >> 10)
		}
		o[m] = int(sum >> 10)
	}
	return g, o
}

func (d *specDecoder) byNet(b *specBand, y, x, set int, known bool, prediction int) (k, minus, s int) {
	net := &d.heads[3*toInt(b.plane > 0)+b.class()%3]
	g, o := specForward(net, d.inputs(b, y, x, prediction))
	var e [8]int
	nonzero := 1
	if !known {
		nonzero, e[set] = d.withLogit(o[set])
	}
	if nonzero == 1 {
		minus, e[3] = d.sign(b, y, x, o[3])
		m := 4 + 2*minus
		k = d.index(func(i int) int {
			w := net.BucketLogits[set][min(i, 14)]
			l := (int(w[0])*o[m]+int(w[1])*o[m+1])>>8 + int(w[2])
			if i == 0 {
				s = 168 + 24*toInt(b.at(y, x) != 0) + max(0, min(23, l>>7+16))
			}
			bit, residual := d.withLogit(l)
			e[m] += residual * int(w[0]) >> 8
			e[m+1] += residual * int(w[1]) >> 8
			return bit
		})
	}
	for i := range 32 * 8 {
		net.Head[i/8][i%8] += (4*int32(e[i%8])*g[i/8] + 2048) >> 12
	}
	return k, minus, s
}
