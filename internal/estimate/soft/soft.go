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

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Decoder works on one reception.
type Decoder struct {
	*Reception
	// Fields has the beliefs about each plane.
	Fields []*Field
	nets   *nets
	low    *net
}

// NewDecoder starts from the intact runs and from the repaired LF.
// weights are those of a trainer, or nil for the shipped ones.
func NewDecoder(r *Reception, weights []byte) *Decoder {
	d := &Decoder{Reception: r}
	if weights != nil {
		d.nets = readNets(weights)
	} else {
		d.nets = trained()
	}
	for plane := range r.Planes {
		bands := slices.DeleteFunc(slices.Clone(r.Bands), func(b *Band) bool { return b.Plane != plane })
		d.Fields = append(d.Fields, newField(bands))
	}
	for _, b := range r.Bands {
		if b.Channel() > 0 {
			continue
		}
		if d.low = &d.nets.row; b.Words != nil {
			d.low = &d.nets.word
		}
		f := d.Fields[b.Plane]
		for i, trust := range b.Trust {
			known := float32(0)
			if trust != repair.Erased {
				known = 1
			}
			f.load(Run{b, i, i + 1}, halfDoubt*halfDoubt, known)
		}
		f.mirror()
	}
	for _, run := range r.Intact {
		d.Fields[run.Band.Plane].load(run, 0, 1)
	}
	return d
}

// Pass decodes every other damaged segment, and then those between them, which thus start from fresh beliefs.
func (d *Decoder) Pass(ctx context.Context) error {
	for parity := range 2 {
		var segments []*Segment
		for i := parity; i < len(d.Damaged); i += 2 {
			segments = append(segments, &d.Damaged[i])
		}
		rows := d.rowsOf(segments)
		err := parallel.TryWith(ctx, len(rows), func(s *netScratch, i int) error {
			d.nets.guessRow(s, d.Fields[rows[i].plane], rows[i].y, d.low)
			return nil
		})
		if err == nil {
			err = parallel.TryWith(ctx, len(segments), func(w *worker, i int) error {
				w.fields = d.Fields
				w.decode(segments[i])
				return nil
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type row struct{ plane, y int }

// rowsOf lists the rows that the segments have a part of, each once.
func (d *Decoder) rowsOf(segments []*Segment) (rows []row) {
	seen := map[row]bool{}
	for _, s := range segments {
		for _, r := range s.Runs {
			for y := r.From / r.Band.Width; y*r.Band.Width < r.To; y++ {
				if at := (row{r.Band.Plane, y}); !seen[at] {
					seen[at], rows = true, append(rows, at)
				}
			}
		}
	}
	return rows
}

// Decode makes some passes, and writes the estimates of the damaged segments to the bands.
func (d *Decoder) Decode(ctx context.Context, passes int) error {
	for range passes {
		if err := d.Pass(ctx); err != nil {
			return err
		}
	}
	var segments []*Segment
	for i := range d.Damaged {
		segments = append(segments, &d.Damaged[i])
	}
	rows := d.rowsOf(segments)
	err := parallel.TryWith(ctx, len(rows), func(s *netScratch, i int) error {
		f := d.Fields[rows[i].plane]
		copy(f.guess(0, rows[i].y), d.nets.final.run(s, f, rows[i].y))
		return nil
	})
	if err != nil {
		return err
	}
	return parallel.Try(ctx, len(segments), func(i int) error {
		for _, r := range segments[i].Runs {
			b, f := r.Band, d.Fields[r.Band.Plane]
			r.each(func(_, x, y int) {
				correction := f.guess(0, y)[x*Bands+b.Channel()]
				b.Row(y)[x] = f.origin(b) + f.Unit*(float32(f.From(x, y)[b.Channel()])+float32(correction))
			})
		}
		return nil
	})
}
