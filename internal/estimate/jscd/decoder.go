// Package jscd is iterative joint source-channel decoding of the paper's schemes,
// which the manual and the flags call soft decoding.
//
// Their codes ignore context, so the bits hold residual redundancy, which serves as parity. Two
// stages take turns, as in a turbo decoder. Small nets give each coefficient a prior from the
// beliefs about its context. Each damaged segment is then decoded with those priors, and its
// posteriors become the new beliefs. docs/repair.md has its limits.
package jscd

import (
	"context"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Decoder works on one reception.
type Decoder struct {
	*Reception
	// Fields has the beliefs near the damage. Those of the planes' lowest bands come first, in the planes' order.
	Fields []*Field
	nets   *nets
	low    *net // the one for LF
	passes int  // so far
	// workers keeps their memory, some megabytes each, from pass to pass.
	workers sync.Pool
}

// NewDecoder starts from the intact runs and from the concealed LF.
// weights are those of a trainer, or nil for the shipped ones.
func NewDecoder(r *Reception, weights []byte) *Decoder {
	d := &Decoder{Reception: r, Fields: newFields(r)}
	d.workers.New = func() any { return new(worker) }
	if weights != nil {
		d.nets = readNets(weights)
	} else {
		d.nets = trained()
	}
	if d.low = &d.nets.row; r.Bands[0].Words != nil {
		d.low = &d.nets.word
	}
	for _, b := range r.Bands[:r.Planes] {
		b.steep = b.Code != nil && b.isSteep()
	}
	inContext := map[row]bool{}
	for _, at := range rowsOf(r.Damaged) {
		for y := at.y - Frame; y <= at.y+Frame; y++ {
			inContext[row{at.field, y}] = true
		}
	}
	for at := range inContext {
		at.field.loadConcealed(at.y)
	}
	for _, run := range r.Intact {
		if slices.ContainsFunc(run.rows(), func(at row) bool { return inContext[at] }) {
			run.Band.field.loadIntact(run)
		}
	}
	for _, s := range r.Damaged {
		for _, run := range s.Runs {
			s.mixtures = append(s.mixtures, newMixture(run.Band))
		}
	}
	return d
}

// Decode makes some passes, and writes the estimates of the damaged segments to the bands.
func (d *Decoder) Decode(ctx context.Context, passes int) error {
	for range passes {
		if err := d.Pass(ctx); err != nil {
			return err
		}
	}
	return d.reconstruct(ctx)
}

// Pass decodes every other row of damaged segments, and then those between them, which thus start from fresh beliefs.
//
// A first wrong decision tends to last, since the rows around adopt it. So the first pass starts with
// a few probes, which barely trust the nets, and the other segments take their mixing weights.
func (d *Decoder) Pass(ctx context.Context) error {
	const rowsForAProbe = 8
	var probes, even, odd []*Segment
	n, last := -1, -1
	// The prior of an HF word reads the beliefs at its own place, so segments that touch must not run together.
	mayShareRows := d.Bands[len(d.Bands)-1].Words == nil
	for _, s := range d.Damaged {
		if y := s.Runs[0].From / s.Runs[0].Band.Width; y != last || !mayShareRows {
			n, last = n+1, y
		}
		switch {
		case d.passes == 0 && n%rowsForAProbe == 0:
			probes = append(probes, s)
		case n%2 == 0:
			even = append(even, s)
		default:
			odd = append(odd, s)
		}
	}
	if d.passes++; d.passes == 1 {
		if err := d.decode(ctx, probes, true); err != nil {
			return err
		}
		inheritWeights(even, probes)
	}
	if err := d.decode(ctx, even, d.passes == 1); err != nil {
		return err
	}
	if d.passes == 1 {
		inheritWeights(odd, slices.Concat(probes, even))
	}
	return d.decode(ctx, odd, false)
}

// decode updates the beliefs about some segments. keepPriors is for those whose context holds no decision of ours yet.
func (d *Decoder) decode(ctx context.Context, segments []*Segment, keepPriors bool) error {
	err := eachRow(ctx, segments, func(s *netScratch, f *Field, y int) { d.nets.predictRow(s, f, y, d.low) })
	if err != nil {
		return err
	}
	rows := slices.DeleteFunc(rowsOf(segments), func(at row) bool { return at.field.low != nil })
	parallel.For(len(rows), func(i int) { rows[i].field.predictWithoutNet(rows[i].y) })
	return parallel.Try(ctx, len(segments), func(i int) error {
		if keepPriors {
			segments[i].keepPriors()
		}
		w := d.workers.Get().(*worker)
		defer d.workers.Put(w)
		w.decode(segments[i])
		return nil
	})
}

// eachRow visits the segments' rows in the fields that the nets read.
func eachRow(ctx context.Context, segments []*Segment, work func(s *netScratch, f *Field, y int)) error {
	rows := rowsOf(segments)
	return parallel.TryWith(ctx, len(rows), func(s *netScratch, i int) error {
		if rows[i].field.low != nil {
			work(s, rows[i].field, rows[i].y)
		}
		return nil
	})
}

type row struct {
	field *Field
	y     int
}

func (r Run) rows() (rows []row) {
	for y := r.From / r.Band.Width; y*r.Band.Width < r.To; y++ {
		rows = append(rows, row{r.Band.field, y})
	}
	return rows
}

// rowsOf lists the rows that the segments have a part of, each once.
func rowsOf(segments []*Segment) (rows []row) {
	seen := map[row]bool{}
	for _, s := range segments {
		for _, run := range s.Runs {
			for _, at := range run.rows() {
				if !seen[at] {
					seen[at], rows = true, append(rows, at)
				}
			}
		}
	}
	return rows
}
