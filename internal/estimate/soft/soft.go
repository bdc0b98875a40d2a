// Package soft decodes the damaged segments of the paper's schemes jointly with a model of the picture.
//
// Their codes ignore context, so the bits hold much redundancy, which serves as parity. Two
// steps take turns, as in a turbo decoder. Small nets give each coefficient a prior from what
// is believed of its surroundings. Each segment is then decoded with those priors, and its
// posteriors become the new beliefs. docs/repair.md has the method and its limits.
package soft

import (
	"context"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Decoder works on one reception.
type Decoder struct {
	*Reception
	// Fields has the beliefs about each plane, near the damage.
	Fields []*Field
	nets   *nets
	low    *net // the one for LF
	// workers keeps their memory, some megabytes each, from pass to pass.
	workers sync.Pool
}

// NewDecoder starts from the intact runs and from the repaired LF.
// weights are those of a trainer, or nil for the shipped ones.
func NewDecoder(r *Reception, weights []byte) *Decoder {
	d := &Decoder{Reception: r}
	d.workers.New = func() any { return &worker{fields: d.Fields} }
	if weights != nil {
		d.nets = readNets(weights)
	} else {
		d.nets = trained()
	}
	if d.low = &d.nets.row; r.Bands[0].Words != nil {
		d.low = &d.nets.word
	}
	inSight := map[row]bool{}
	for _, at := range rowsOf(r.Damaged) {
		for y := at.y - Frame; y <= at.y+Frame; y++ {
			inSight[row{at.plane, y}] = true
		}
	}
	for plane, low := range r.Bands[:r.Planes] {
		f := newField(slices.DeleteFunc(slices.Clone(r.Bands), func(b *Band) bool { return b.Plane != plane }))
		for y := -Frame; y < f.Height+Frame; y++ {
			if inSight[row{plane, y}] {
				f.loadRepaired(low, y)
			}
		}
		d.Fields = append(d.Fields, f)
	}
	for _, run := range r.Intact {
		if slices.ContainsFunc(run.rows(), func(at row) bool { return inSight[at] }) {
			d.Fields[run.Band.Plane].loadIntact(run)
		}
	}
	for _, s := range r.Damaged {
		for _, run := range s.Runs {
			s.fallbacks = append(s.fallbacks, newFallback(run.Band))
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
	if err := d.eachRow(ctx, d.Damaged, d.nets.correctRow); err != nil {
		return err
	}
	return parallel.Try(ctx, len(d.Damaged), func(i int) error {
		s := d.Damaged[i]
		for j, run := range s.Runs {
			d.Fields[run.Band.Plane].store(run, s.fallbacks[j].weight)
		}
		return nil
	})
}

// Pass decodes every other damaged segment, and then those between them, which thus start from fresh beliefs.
func (d *Decoder) Pass(ctx context.Context) error {
	for parity := range 2 {
		var segments []*Segment
		for i := parity; i < len(d.Damaged); i += 2 {
			segments = append(segments, d.Damaged[i])
		}
		err := d.eachRow(ctx, segments, func(s *netScratch, f *Field, y int) { d.nets.guessRow(s, f, y, d.low) })
		if err != nil {
			return err
		}
		err = parallel.Try(ctx, len(segments), func(i int) error {
			w := d.workers.Get().(*worker)
			defer d.workers.Put(w)
			w.decode(segments[i])
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Decoder) eachRow(ctx context.Context, segments []*Segment, work func(s *netScratch, f *Field, y int)) error {
	rows := rowsOf(segments)
	return parallel.TryWith(ctx, len(rows), func(s *netScratch, i int) error {
		work(s, d.Fields[rows[i].plane], rows[i].y)
		return nil
	})
}

// A row is one of a plane's field.
type row struct{ plane, y int }

func (r Run) rows() (rows []row) {
	for y := r.From / r.Band.Width; y*r.Band.Width < r.To; y++ {
		rows = append(rows, row{r.Band.Plane, y})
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
