package packet1

import (
	"context"
	"image"
	"sort"

	"github.com/imgmux/imgmux/internal/format/stream"
)

// A Transmission is a coded picture, ready to be sent.
type Transmission struct {
	*Source
	Plan  Plan
	PSNRs []float64 // with each class
}

// Encode codes a picture from color.Normalize into at most so many packets.
func Encode(ctx context.Context, m image.Image, d Design, packets, effort int) (*Transmission, error) {
	d.LeastStream = stream.LeastBytes(stream.Shape(d.Shape))
	plan, err := d.Plan(packets)
	if err != nil {
		return nil, err
	}
	o := stream.Options{Bytes: plan.Capacity(), Effort: effort}
	for i, layer := range plan.layers {
		o.Stops = append(o.Stops, stream.Stop{Bytes: plan.Stops()[i], Layer: layer})
	}
	coded, err := stream.Encode(ctx, m, o)
	if err != nil {
		return nil, err
	}
	if len(coded.Data) < plan.Capacity()/10*9 {
		plan = d.shrink(plan, len(coded.Data))
	}
	t := &Transmission{Source: NewSource(plan, coded.Data), Plan: plan}
	for _, stop := range plan.Stops() {
		if stop < len(coded.Data) {
			t.PSNRs = append(t.PSNRs, coded.PSNRAt(stop))
		} else {
			t.PSNRs = append(t.PSNRs, coded.PSNR)
		}
	}
	return t, nil
}

// shrink spares the air the padding of a picture that needs far less than its budget.
func (d Design) shrink(plan Plan, streamBytes int) Plan {
	packets := sort.Search(plan.Round, func(packets int) bool {
		p, err := d.Plan(packets)
		return err == nil && p.Capacity() >= streamBytes
	})
	plan, _ = d.Plan(packets)
	return plan
}
