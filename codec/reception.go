package codec

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/locate"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// A Reception says how a file stood in a demodulator's output.
type Reception struct {
	// Form is one of the values of [DecodeOptions.Form], and never "auto".
	Form     string
	Inverted bool
	// LowBitFirst reports that the sender's bytes were reversed, apart from anything that Form says.
	LowBitFirst bool
	// Offset counts the received bits before the file, or minus those that it lost at its start.
	Offset int64
	// Slips lists the bytes of the file at which bits were dropped or added,
	// or the polarity turned, and after which the decoder regained its step.
	Slips []int
	// LostAt is 0, or the byte of the file from which on the reception was taken for noise.
	LostAt int
}

// String describes the reception in plain words.
func (r *Reception) String() string {
	kind, _ := signal.ParseForm(r.Form)
	words := []string{sync.Form{Kind: kind, Turn: sync.Turn{Inverted: r.Inverted, Mirrored: r.LowBitFirst}}.String()}
	if r.Offset > 0 {
		words = append(words, "after "+amountOf(r.Offset))
	} else if r.Offset < 0 {
		words = append(words, "starting "+amountOf(-r.Offset)+" late")
	}
	if len(r.Slips) == 1 {
		words = append(words, fmt.Sprintf("with a slip at byte %d", r.Slips[0]))
	} else if len(r.Slips) > 1 {
		words = append(words, fmt.Sprintf("with %d slips from byte %d on", len(r.Slips), r.Slips[0]))
	}
	if r.LostAt > 0 {
		words = append(words, fmt.Sprintf("lost from byte %d on", r.LostAt))
	}
	return strings.Join(words, ", ")
}

func amountOf(bits int64) string {
	n, unit := bits, "bit"
	if bits%8 == 0 {
		n, unit = bits/8, "byte"
	}
	if n > 1 {
		unit += "s"
	}
	return fmt.Sprint(n, " ", unit)
}

// A received file has been found in a reception, and its header read.
type received struct {
	*file
	place   *locate.File
	surplus int
}

// receive finds the file in data. One that starts where data does is not searched for.
func receive(ctx context.Context, data []byte, o *DecodeOptions) (*received, error) {
	var kind signal.Form
	if o != nil {
		var err error
		if kind, err = signal.ParseForm(o.Form); err != nil {
			return nil, &OptionError{"Form", fmt.Sprintf("is %q; it must be one of %s", o.Form, strings.Join(signal.FormNames(), ", "))}
		}
	}
	failure := frame.ErrForeign
	if kind == signal.Any || kind == signal.Packed || len(data) == 0 {
		var framed *frame.Frame
		if framed, failure = frame.Open(signal.Received{Bytes: data}); failure == nil {
			f, err := openArrived(framed, len(data), o)
			if err != nil {
				return nil, err
			}
			return &received{f, locate.Aligned(data, framed), len(data) - f.info.Bytes}, nil
		}
	}

	place, err := locate.Find(ctx, data, kind)
	switch {
	case errors.Is(err, frame.ErrForeign):
		return nil, frameError(failure)
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, frameError(err)
	}
	f, err := openFrame(place.Frame, o.maxPixels())
	if err != nil {
		return nil, publicError(err)
	}
	if place.Slipped() {
		place.Follow(ctx, f.info.Bytes, f.guide())
	}
	return (&received{file: f, place: place}).reread(o)
}

// reread opens the file anew, as it now reads from its place.
func (r *received) reread(o *DecodeOptions) (*received, error) {
	reading := r.place.Read(r.info.Bytes)
	f, err := openArrived(reading.Frame, r.info.Bytes+min(0, reading.Surplus), o)
	if err != nil {
		return nil, err
	}
	f.info.Reception = &Reception{
		Form: reading.Form.Kind.String(), Inverted: reading.Form.Inverted, LowBitFirst: reading.Form.Mirrored,
		Offset: reading.Start, Slips: reading.Slips, LostAt: reading.LostAt,
	}
	return &received{f, r.place, reading.Surplus}, nil
}

// picture decodes the file. Only if some of it is lost, and it has not
// been followed yet, does it look for slips and decode again.
func (r *received) picture(ctx context.Context, o *DecodeOptions) (*Decoded, error) {
	first, err := r.decodeOnce(ctx, o)
	if err != nil || first.Damage.LostBlocks+first.Damage.LostSegments() == 0 {
		return first, err
	}
	if r.place.Slipped() || !r.place.Follow(ctx, r.info.Bytes, r.guide()) {
		return first, ctx.Err()
	}
	followed, err := r.reread(o)
	if err != nil {
		return first, nil // too little is left of it to be worth more
	}
	second, err := followed.decodeOnce(ctx, o)
	// Giving up the end of a file must not cost a segment that passed its check.
	if err == nil && len(second.Info.Reception.Slips) == 0 && second.Damage.LostSegments() > first.Damage.LostSegments() {
		return first, nil
	}
	return second, err
}

func (r *received) decodeOnce(ctx context.Context, o *DecodeOptions) (*Decoded, error) {
	m, seen, err := r.decode(ctx, o.forFormat())
	if err != nil {
		return nil, err
	}
	seen.Found = seen.Found || r.info.Reception != nil && len(r.info.Reception.Slips) > 0
	return &Decoded{Image: m, Info: r.info, Damage: newDamage(seen, r.surplus)}, nil
}
