package paper

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/paper/bandcode"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
)

// A picture is the layout of the three schemes of Section IX, which share their
// coefficients and their segments.
//
// Each segment has a fixed part, whose place follows from the header, and a
// variable part behind a marker. All the fixed parts come first, each with the
// segment's check. FLC has no variable parts, and Huffman's fixed parts are empty.
type picture struct {
	color.Shape
	format.Options
	coding    scheme
	transform wavelet.Transform
	// bands stands in coding order; the first lowBands are the LF of each plane.
	bands    []*band
	lowBands int
	// fixedStart has the offset of each segment's fixed part, and their end.
	fixedStart    []int
	variableBytes int
	spent         spending
}

// spending is where the bits went. The header records it, so that a damaged file can tell too.
type spending struct{ lf, multiplexedHF, hf int64 }

// A scheme has the codes, header fields and error concealment of one of the three.
type scheme interface {
	// fields writes or reads the scheme's own options.
	fields(p *picture, f *fields.Coder)
	// design fits a band's code to its histogram; table writes or reads that code.
	design(p *picture, b *band, counts []int) error
	table(p *picture, b *band, f *fields.Coder)
	// fixedBits is what each symbol of the band takes in the fixed part.
	fixedBits(p *picture, b *band) int
	// hasMarkers reports whether there are variable parts.
	hasMarkers() bool
	// conceal estimates the lost segments, once all are decoded.
	conceal(ctx context.Context, p *picture, segments []segment, risk repair.Noise) error
	describe(p *picture) (format.Options, []format.Part)
}

// A band is a subband with its quantiser and its code.
type band struct {
	wavelet.Band
	plane int
	// lines is the number of picture lines that one row of the band stands for.
	lines     int
	low, high float32 // the quantiser's range
	quantizer quant.Uniform
	code      bandcode.Code
	mux       *mux.Code // in place of code, for the LF of Mux
	// received is what the decoder keeps of an LF band for repair.
	received *receivedLF
}

type receivedLF struct {
	repair.Lowband
	words    []uint32  // Mux
	survival []float32 // Huffman
}

func (b *band) isLF() bool { return b.X|b.Y == 0 }

// rows visits the coefficients [from, to), counted in raster order, a row at a time.
func (b *band) rows(from, to int, visit func(row []float32, done int)) {
	for at := from; at < to; {
		row := b.Row(at / b.Width)[at%b.Width:]
		row = row[:min(len(row), to-at)]
		visit(row, at-from)
		at += len(row)
	}
}

func (b *band) setQuantizer(o *format.Options) (err error) {
	if b.isLF() {
		b.quantizer, err = quant.Span(o.LFBits, b.low, b.high)
	} else {
		b.quantizer, err = quant.MidTread(o.HFBits, b.high)
	}
	return err
}

// A workspace is one goroutine's scratch memory.
type workspace struct {
	symbols       []uint16
	words         []uint32
	stream, fixed bitstream.Writer
}

func (w *workspace) run(n int) []uint16 {
	w.symbols = slices.Grow(w.symbols[:0], n)[:n]
	return w.symbols
}

func (p *picture) segmentCount() int {
	return (p.Height + p.SyncLines - 1) / p.SyncLines
}

// span returns the coefficients of b in segment k. A band whose rows are higher
// than a segment gives each segment its share of a row.
func (p *picture) span(b *band, k int) (from, to int) {
	size := b.Width * b.Height
	start := func(k int) int {
		return int(min(int64(size), int64(k*p.SyncLines)*int64(b.Width)/int64(b.lines)))
	}
	if k == p.segmentCount()-1 {
		return start(k), size
	}
	return start(k), start(k + 1)
}

// listBands orders the bands by their worth: LF, then each plane's HF by rising frequency.
func (p *picture) listBands() {
	p.transform = wavelet.Transform{Levels: p.Levels, Packet: true}
	shapes := color.YCbCr420.Shapes(p.Width, p.Height, p.Color)
	p.lowBands = len(shapes)
	for plane, shape := range shapes {
		for _, b := range p.transform.Bands(shape) {
			if b.Width > 0 && b.Height > 0 {
				p.bands = append(p.bands, &band{Band: b, plane: plane, lines: 1 << p.Levels << min(plane, 1)})
			}
		}
	}
	rank := func(b *band) int {
		if b.isLF() {
			return -1
		}
		return b.plane<<8 + frequency(b.X) + frequency(b.Y)
	}
	slices.SortStableFunc(p.bands, func(a, b *band) int { return cmp.Compare(rank(a), rank(b)) })
}

// frequency undoes the mirroring of the spectrum that each high-pass split causes.
func frequency(filters int) int { return filters ^ filters>>1 ^ filters>>2 }

// attach points the bands at the memory of the planes.
func (p *picture) attach(planes []wavelet.Plane) {
	for i, plane := range planes {
		for _, view := range p.transform.Bands(plane) {
			if b := p.bandAt(i, view); b != nil {
				b.Band = view
			}
		}
	}
}

// bandAt returns the band that a view of a plane shows, or nil if that is empty.
func (p *picture) bandAt(plane int, view wavelet.Band) *band {
	for _, b := range p.bands {
		if b.plane == plane && b.X == view.X && b.Y == view.Y {
			return b
		}
	}
	return nil
}

func (p *picture) placeFixedParts() {
	p.fixedStart = make([]int, p.segmentCount()+1)
	for k := range p.segmentCount() {
		var bits int64
		for _, b := range p.bands {
			from, to := p.span(b, k)
			bits += int64(to-from) * int64(p.coding.fixedBits(p, b))
		}
		p.fixedStart[k+1] = p.fixedStart[k] + int((bits+7)/8) + format.CheckBytes
	}
}

func (p *picture) fixedBytes() int   { return p.fixedStart[len(p.fixedStart)-1] }
func (p *picture) payloadBytes() int { return p.fixedBytes() + p.variableBytes }

func (p *picture) fields(f *fields.Coder) {
	o := &p.Options
	f.Fixed(&o.Levels, 2)
	f.Fixed(&o.LFBits, 4)
	f.Fixed(&o.HFBits, 4)
	f.Number(&o.SyncLines, 3)
	p.coding.fields(p, f)
	if f.Fail(o.Check(paramsOf[o.Scheme])); f.Err() != nil {
		return
	}
	f.Number(&p.variableBytes, 12)
	f.Long(&p.spent.lf, 16)
	f.Long(&p.spent.multiplexedHF, 16)
	f.Long(&p.spent.hf, 16)
	if f.Reading() {
		p.listBands()
	}
	for _, b := range p.bands {
		if b.isLF() {
			f.Float(&b.low)
		}
		f.Float(&b.high)
		if f.Fail(b.setQuantizer(o)); f.Err() != nil {
			return
		}
		p.coding.table(p, b, f)
	}
	if f.Reading() && f.Err() == nil {
		p.placeFixedParts()
		f.Require(p.fixedBytes() <= math.MaxInt/8, "the file is too large for this machine")
		f.Require(!p.coding.hasMarkers() || p.variableBytes >= marker.Length*p.segmentCount(), "it has no room for its markers")
	}
}

func (p *picture) describe() (format.Options, []format.Part) {
	o, parts := p.coding.describe(p)
	o.Scheme = p.Scheme
	o.Levels, o.LFBits, o.HFBits, o.SyncLines = p.Levels, p.LFBits, p.HFBits, p.SyncLines
	segments := int64(p.segmentCount())
	if p.coding.hasMarkers() {
		parts = append(parts, format.Part{Name: "markers", Bits: 8 * marker.Length * segments})
	}
	return o, append(parts, format.Part{Name: "checks", Bits: 8 * format.CheckBytes * segments})
}
