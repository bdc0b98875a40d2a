package muxfec2

import (
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec2/thumb"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A File is a received file.
type File struct {
	format.Info
	layout *layout
	frame  *frame.Frame
}

// Open reads the header in a frame of version 2 or 3.
func Open(received *frame.Frame, maxPixels int64) (*File, error) {
	l, err := parse(int(received.Version), received.Header, maxPixels)
	if err != nil {
		return nil, err
	}
	return &File{l.describe(received.Overhead), l, received}, nil
}

// Decode returns a picture whatever the payload holds.
func (f *File) Decode(ctx context.Context, o format.DecodeOptions) (image.Image, format.Damage, error) {
	l, ordered := f.layout, *f.frame
	ordered.Payload = unrotate(ordered.Payload, l.payloadBytes())
	classes, damage, err := uep.Correct(ctx, l.classes, &ordered)
	if err != nil {
		return nil, damage, err
	}
	tally := repair.Tally{Known: f.frame.ByErrors}
	data, holes := verify(l.gather(classes), &tally)
	if !l.hasParity() {
		damage.BER = tally.Noise().BER()
	}
	damage.Found = damage.Found || len(holes) > 0

	// A stream is no match for the thumbnail until it is about as long.
	if len(holes) == 0 || holes[0].From > l.Words()/2 {
		decoded, err := stream.DecodeAny(ctx, l.Shape, l.precision, data, holes, o)
		if err != nil {
			return nil, damage, err
		}
		damage.Segments = segmentsOf(decoded.Strips, len(holes) > 0 && holes[len(holes)-1].To == len(data))
		if damage.Usable, damage.Exact = 1, decoded.Exact; len(holes) > 0 {
			damage.Usable = float64(decoded.Used) / float64(len(data))
		}
		return decoded.Image, damage, nil
	}
	var noisy *thumb.Noisy
	if !o.Plain && !classes[0].Sound(0, l.Words()) {
		noisy = &thumb.Noisy{Trust: classes[0].Trust, BER: damage.BER}
	}
	m, err := l.Draw(ctx, classes[0].Data, noisy)
	if err == nil {
		m = stream.FromPreview(m, l.precision)
	}
	damage.Segments = []format.Segment{{Bounds: l.Lines(0, l.Height), State: format.Lost}}
	// The thumbnail counts as the stream that would replace it.
	damage.Usable = classes[0].RightBytes(0, l.Words(), damage.BER) / 2 / float64(max(l.Words(), len(data)))
	return m, damage, cmp.Or(err, ctx.Err())
}

// gather returns the checked stream: what the codewords carry, and the classes' data after them.
func (l *layout) gather(classes []uep.Received) *uep.Received {
	words, checked := l.Words(), new(uep.Received)
	_, checked.Data = l.Demultiplex(classes[0].Data, l.carried)
	if !classes[0].Sound(0, words) {
		// A wrong codeword may carry more bits or fewer, and move all that follow.
		checked.Doubtful = signal.AppendSpan(nil, signal.Span{To: l.carried})
	}
	for _, t := range classes {
		place := func(s signal.Span) signal.Span {
			shift := len(checked.Data) - words
			return signal.Span{From: max(s.From, words) + shift, To: s.To + shift}
		}
		for _, s := range t.Doubtful {
			checked.Doubtful = signal.AppendSpan(checked.Doubtful, place(s))
		}
		for _, s := range t.Gaps {
			checked.Gaps = signal.AppendSpan(checked.Gaps, place(s))
		}
		checked.Data, words = append(checked.Data, t.Data[words:]...), 0
	}
	return checked
}

func segmentsOf(strips []stream.Strip, endLost bool) (segments []format.Segment) {
	// A layer of which nothing arrived cannot announce itself.
	unseen := endLost && !slices.ContainsFunc(strips, func(s stream.Strip) bool { return s.WholeLayers < s.Layers })
	for _, strip := range strips {
		if unseen || strip.Layers == 0 {
			strip.Layers++
		}
		for layer := range strip.Layers {
			s := format.Segment{Bounds: strip.Bounds, Layer: layer}
			if layer >= strip.WholeLayers {
				s.State = format.Lost
			}
			segments = append(segments, s)
		}
	}
	return segments
}
