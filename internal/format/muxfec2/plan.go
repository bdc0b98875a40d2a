package muxfec2

import (
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec2/thumb"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A plan shares a budget out among the UEP classes. None of it is part of the format: the header records the outcome.
type plan struct {
	layout
	strength  frame.Strength
	thumbnail thumb.Thumbnail
	// bers has the error rate that each class is built for, the highest first.
	bers []float64
	// stops has the truncation point of each class but the last.
	stops       []stream.TruncationPoint
	streamBytes int
}

// A target is the BER and the size wanted for a UEP class.
type target struct {
	ber   float64
	bytes int // coded
	layer bool
}

// targetsFor returns the classes before the last, the strongest first.
func targetsFor(budget int, design float64) (targets []target) {
	if design == 0 {
		return nil
	}
	// The first is for a channel ten times worse than planned, and for 0.05 in any case.
	// Its code rate is low, so it is small, and only a layer of its own makes a fair picture of
	// so few bytes. Below leastBase it would be all overhead.
	const baseShare, leastBase = 0.045, 200
	base := target{ber: min(max(11*design, 0.055), 0.11+0.4*design), bytes: max(leastBase, int(baseShare*float64(budget))), layer: true}
	if budget >= 10*leastBase {
		targets = append(targets, base)
	}
	// The others end anywhere in the top layer, which runs from coarse levels to fine, so they
	// cost only their extra parity. Each code has an overhead, so a short file has fewer.
	twice := max(2*design, design+0.003)
	if budget < 1000 || twice >= base.ber {
		return targets
	}
	middle := target{ber: twice, bytes: affordable(budget, 0.7, 0.032, twice, design)}
	if ber := 1.7 * twice; budget >= 16<<10 && ber < base.ber {
		early := target{ber: ber, bytes: min(middle.bytes/2, affordable(budget, 0.3, 0.014, ber, twice))}
		targets, middle.bytes = append(targets, early), middle.bytes-early.bytes
	}
	return append(targets, middle)
}

// StrongBERs returns the BERs above the design BER that the classes of a large file are built for.
// A small file has only some of them.
func StrongBERs(design float64) (bers []float64) {
	for _, want := range targetsFor(1<<20, design) {
		bers = append(bers, want.ber)
	}
	return bers
}

// affordable returns a share of the budget, or less if protecting that for one BER
// in place of a lower one would take more than the given premium, also a share.
func affordable(budget int, share, premium, ber, lower float64) int {
	cost := 1 - float64(ldpc.DataBytes(budget, ber))/float64(ldpc.DataBytes(budget, lower))
	return int(min(share, premium/cost) * float64(budget))
}

// strengthFor returns the frame of a file of so many bytes, which must stand the given BER.
// It is stronger than that where it then takes at most 2 % of a file without parity,
// whose picture is gone long before its header, and 6 % of one with a thumbnail to show.
func strengthFor(bytes int, ber float64) frame.Strength {
	parity := ber > 0
	switch {
	case bytes >= 16<<10:
		return frame.Full
	case bytes >= 4096, parity && bytes >= 1600, ber > 0.04:
		return frame.Sixth
	case parity && bytes >= 900, ber > 0.01:
		return frame.Third
	case parity, bytes >= leastRotated:
		return frame.Half
	}
	return frame.Bare
}

// cellsFor returns the size of the thumbnail, which then costs about 1 % of the file.
func cellsFor(s color.Shape, budget int) int {
	const bytesPerCell, leastCells, leastCellPixels = 100, 6, 16 * 16
	return min(max(leastCells, budget/bytesPerCell), s.Pixels()/leastCellPixels)
}

// leastStream also keeps the file of a large picture from being refused as a sliver.
func leastStream(s color.Shape) int {
	return max(stream.LeastBytes(s), format.LeastFileBytes(s))
}

// A planner makes plans for one picture.
type planner struct {
	preview image.Image
	design  float64
	// last spares the search for a lossless picture's budget from measuring one thumbnail again and again.
	last struct {
		asked, measured thumb.Grid
		thumbnail       thumb.Thumbnail
	}
}

// plan returns a plan with its thumbnail. The least plan depends on the
// picture's shape alone and is the last resort, so a larger budget is never refused.
func (r *planner) plan(precision format.Precision, budget int) (*plan, error) {
	shape := color.ShapeOf(r.preview)
	least := r.start(precision, 1, 0)
	least.bers, least.streamBytes = []float64{r.design}, leastStream(shape)
	least.classes = []uep.Class{uep.For(least.Words()+checkedLength(least.streamBytes), r.design)} // which counts on nothing that the codewords carry
	if budget < least.fileBytes() {
		return nil, format.TooSmall{Least: least.fileBytes()}
	}
	budget = min(budget, least.mostBytes())
	// Where too little is left, the thumbnail shrinks first, and then the weakest target is dropped.
	targets, cells := targetsFor(budget, r.design), cellsFor(shape, budget)
	for n := len(targets); n >= 0; n-- {
		for _, cells := range []int{cells, cells / 2, 1} {
			p := r.measure(r.start(precision, cells, budget))
			if p.carried = p.thumbnail.Capacity(); p.share(budget, targets[:n]) {
				return p, nil
			}
		}
	}
	return r.measure(least), nil
}

func (r *planner) start(precision format.Precision, cells, budget int) *plan {
	p := &plan{layout: layout{Grid: gridFor(color.ShapeOf(r.preview), cells, r.design), precision: precision, designBER: r.design}}
	if p.strength = strengthFor(budget, r.design); precision.IsFine() {
		p.strength = frame.Full // the only frame that can tell an older imgmux of a later version
	}
	return p
}

func (r *planner) measure(p *plan) *plan {
	if r.last.asked != p.Grid {
		r.last.asked = p.Grid
		r.last.thumbnail = p.Measure(r.preview)
		r.last.measured = p.Grid
	}
	p.Grid, p.thumbnail = r.last.measured, r.last.thumbnail
	return p
}

func gridFor(s color.Shape, cells int, design float64) thumb.Grid {
	if design == 0 {
		return thumb.Grid{Shape: s}
	}
	return thumb.GridOf(s, cells)
}

// share sizes the classes, and reports whether they hold enough.
func (p *plan) share(budget int, targets []target) bool {
	// The header grows with the numbers in it, so it is measured with no room taken off.
	if !p.fill(budget, targets) || !p.fill(budget-p.strength.Overhead(len(p.marshal())), targets) {
		return false
	}
	data := p.carried - p.Words()
	for i, want := range targets {
		data += p.classes[i].Data
		p.stops = append(p.stops, stream.TruncationPoint{Bytes: streamLength(data), Layer: want.layer})
	}
	p.streamBytes = streamLength(p.checkedBytes())
	return p.streamBytes >= leastStream(p.Shape)
}

func (p *plan) fill(room int, targets []target) bool {
	p.classes, p.bers = nil, nil
	for i, want := range append(slices.Clip(targets), target{ber: p.designBER, bytes: room}) {
		data := ldpc.DataBytes(min(room, want.bytes), want.ber)
		t := uep.For(data, want.ber)
		if room -= t.Bytes(); data <= checkBytes || i == 0 && data < p.Words()+checkBytes {
			return false
		}
		p.classes, p.bers = append(p.classes, t), append(p.bers, want.ber)
	}
	return true
}

func (p *plan) fileBytes() int { return p.strength.Overhead(len(p.marshal())) + p.payloadBytes() }

// shrink fits the classes to a stream that may be shorter than planned.
func (p *plan) shrink(checkedBytes int) {
	p.carried = min(p.carried, checkedBytes)
	left := checkedBytes - p.carried + p.Words()
	for i, t := range p.classes {
		if left <= t.Data {
			p.classes = append(p.classes[:i], uep.For(left, p.bers[i]))
			return
		}
		left -= t.Data
	}
}

// strengthen spends what an exact picture leaves of the budget on parity: it moves
// the stream's end into the strongest class that can take it.
func (p *plan) strengthen(budget int) {
	classes := p.classes
	for i := range classes {
		p.classes = append(slices.Clip(classes[:i]), uep.For(uep.Sum(classes[i:]).Data, p.bers[i]))
		if p.fileBytes() <= budget {
			return
		}
	}
}
