package packet

import (
	"cmp"
	"context"
	"image"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/stream"
)

// A Picture is what a receiver knows of one transmission.
type Picture struct {
	ID      ID
	Size    int   // of a packet
	Coded   bool  // whether the packets have an inner code
	Needed  int   // packets for the full picture
	Numbers []int // of the packets that are in, rising; they may be far above Needed

	// Level is the number of Steps reached. From 1 on there is a picture.
	Level int
	// Revision rises whenever the picture changes: with Level, and also in between if
	// the packets come in order.
	Revision int
	// Missing is how many more packets would complete the picture or, at Level 0, give a first one.
	Missing  int
	Complete bool
	// Usable is the share of the picture's data that the packets so far give, from 0 to 1.
	Usable float64
	// Err says why the picture cannot be shown, or is worse than its packets promise.
	Err error

	// The rest comes with the first picture, and is zero until then.
	Width, Height int
	Color         bool
	Callsign      string // whatever the sender claims
	Steps         []int  // the numbers of packets at which the picture improves, up to Needed
}

// Pictures returns those that are held, in the order in which they first came.
func (r *Receiver) Pictures() []Picture {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var pictures []Picture
	for _, e := range slices.SortedFunc(maps.Values(r.shelf.entries), func(a, b *entry) int { return cmp.Compare(a.order, b.order) }) {
		pictures = append(pictures, describe(e, r.state(e)))
	}
	return pictures
}

// Picture returns one picture, if it is held.
func (r *Receiver) Picture(id ID) (Picture, bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	e := r.shelf.entries[id]
	if e == nil {
		return Picture{}, false
	}
	return describe(e, r.state(e)), true
}

// Image decodes the best picture that the packets so far give, as an *image.Gray or
// an *image.RGBA. The receiver goes on taking packets meanwhile.
func (r *Receiver) Image(ctx context.Context, id ID) (image.Image, error) {
	r.mutex.Lock()
	s := packet1.State{Err: ErrUnknown}
	if e := r.shelf.entries[id]; e != nil {
		s = r.state(e)
	}
	r.mutex.Unlock()
	if s.Level == 0 {
		return nil, cmp.Or(s.Err, ErrTooFew)
	}
	decoded, err := stream.Decode(ctx, s.Shape, s.Stream, nil, stream.DecodeOptions{Plain: r.options.Plain, Effort: r.options.Effort})
	if err != nil {
		return nil, err
	}
	return decoded.Image, nil
}

// state keeps a picture that is too large at Level 0.
func (r *Receiver) state(e *entry) packet1.State {
	s := e.State()
	r.shelf.weigh(e)
	if err := format.CheckSize(s.Shape, cmp.Or(r.options.MaxPixels, DefaultMaxPixels)); err != nil {
		return packet1.State{Missing: s.Missing, Err: err}
	}
	return s
}

func describe(e *entry, s packet1.State) Picture {
	p := Picture{
		ID: e.id, Size: e.Size, Coded: e.Coded(), Needed: e.Needed, Numbers: e.Numbers(),
		Level: s.Level, Revision: s.Revision, Missing: s.Missing, Complete: s.Complete, Usable: s.Usable, Err: s.Err,
		Width: s.Width, Height: s.Height, Color: s.Color, Callsign: s.Callsign,
	}
	for _, c := range s.Classes {
		p.Steps = append(p.Steps, c.Packets)
	}
	return p
}
