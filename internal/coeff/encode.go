package coeff

import (
	"context"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
	"github.com/imgmux/imgmux/wavelet"
)

// Options control Encode.
type Options struct {
	// Bytes is the budget. It is filled unless less gives about 48 dB.
	Bytes int
	// TruncationPoints are in rising order. Those outside the budget are ignored.
	TruncationPoints []TruncationPoint
	// UseNets chooses the slow model, and Thorough tries more steps.
	UseNets, Thorough bool
	// NoHoles says that only prefixes will be decoded, so that fewer strips will do.
	NoHoles bool
	// MustFill fails early where the budget would not be filled.
	MustFill bool
	// Fixed asks for Picture.Fixed. The coder may then scale the planes by 2^Encoded.Shift, between these bounds.
	Fixed                 bool
	LeastShift, MostShift int
}

// LeastBytes is the smallest budget. It gives a grey picture.
const LeastBytes = 2

// mostBytes keeps sums of lengths within an int of 32 bits.
const mostBytes = 1 << 30

// An Encoded is some data, and the picture that Decode makes of it, to the last bit.
type Encoded struct {
	Data []byte
	Picture
	Shift  int
	curves [][]rdPoint // by strip
}

func shapeOf(planes []wavelet.Plane) color.Shape {
	return color.Shape{Width: planes[0].Width, Height: planes[0].Height, Color: len(planes) == 3}
}

// Encode codes one or three planes of the same size. It overwrites them, and the result shares their memory.
func Encode(ctx context.Context, planes []wavelet.Plane, o Options) (*Encoded, error) {
	if o.Bytes < LeastBytes {
		return nil, fmt.Errorf("coeff: a budget of %d bytes is under %d", o.Bytes, LeastBytes)
	}
	byLength := func(a, b TruncationPoint) int { return a.Bytes - b.Bytes }
	if len(o.TruncationPoints) > MaxTruncationPoints || !slices.IsSortedFunc(o.TruncationPoints, byLength) {
		return nil, fmt.Errorf("coeff: the truncation points %v fall, or are more than %d", o.TruncationPoints, MaxTruncationPoints)
	}
	o.Bytes = min(o.Bytes, mostBytes)
	shape := shapeOf(planes)
	layout, stageEnds := planLayout(shape, o)
	headerBytes, levels := len(layout.header(shape.Height)), levelsFor(shape, layout.stripLines)
	if err := eachPlane(ctx, planes, wavelet.Transform{Levels: levels}.Forward); err != nil {
		return nil, err
	}
	strips := newStrips(planes, levels, layout.stripLines)
	if o.MustFill && meetsCeiling(strips, o) {
		return nil, ErrCeiling
	}
	encoders := make([]*stripEncoder, len(strips))
	for k, s := range strips {
		encoders[k] = &stripEncoder{strip: s, writer: rangecoder.NewWriter()}
	}
	e, hasRoom, err := new(Encoded), true, error(nil)
	if o.Fixed {
		e.Shift = scaleToBudget(strips, o)
		hasRoom, err = encodeLeadingLayers(ctx, encoders, strips, o, o.Bytes-headerBytes)
	}
	if hasRoom {
		err = encodeLayers(ctx, encoders, o, headerBytes)
	}
	if err != nil {
		return nil, err
	}

	coded := make([][]byte, len(encoders))
	for k, enc := range encoders {
		if !enc.ended {
			codeHasLayer(&enc.writer, false)
		}
		coded[k], e.curves = enc.writer.Finish(), append(e.curves, enc.curve)
	}
	for i := range stageEnds {
		stageEnds[i] -= headerBytes
	}
	body := layout.interleave(coded, e.curves, stageEnds)
	e.Data = append(layout.header(shape.Height), body...)

	parallel.For(len(strips), func(k int) { strips[k].rebuild(o.Fixed) })
	return e, e.assemble(ctx, planes, strips, o.Fixed)
}

func encodeLayers(ctx context.Context, encoders []*stripEncoder, o Options, headerBytes int) error {
	room := o.Bytes - headerBytes
	var targets []target
	for _, point := range o.TruncationPoints {
		// What these layers leave goes to the next, so they need not come close.
		if bytes := point.Bytes - headerBytes; point.Layer && bytes > 0 && bytes < room {
			targets = append(targets, target{bytes, bytes / 32, bytes / 100})
		}
	}
	targets = append(targets, target{room, room / 300, room / 150})
	for i, t := range targets {
		last := i == len(targets)-1
		trials, err := stepSearch{o.UseNets, extraTrials(o) * toInt(last)}.run(ctx, encoders, t)
		if err != nil {
			return err
		}
		trim(trials, room)
		last = last || wholeBytes(trials) > room || !slices.ContainsFunc(trials, func(t trial) bool { return t.layer.step > finestStep })
		parallel.For(len(encoders), func(k int) { encoders[k].commit(&trials[k], !last) })
		if last {
			break
		}
	}
	return nil
}

// extraTrials gives small budgets, which are quickly coded, about the same time as one of 4 kB.
func extraTrials(o Options) int {
	return min(24, 4000/o.Bytes*toInt(o.UseNets)+4*toInt(o.Thorough))
}

// commit makes a trial the strip's next layer. If a further one follows, it leaves the error in the coefficients.
func (enc *stripEncoder) commit(t *trial, further bool) {
	enc.ended = t.truncate()
	enc.writer = t.writer
	if enc.ended {
		codeContinues(&enc.writer, false)
	}
	if t.last == 0 {
		return
	}
	enc.record(t.checkpoints)
	enc.layers = append(enc.layers, t.layer)
	if further {
		enc.add(&t.layer, -1, false)
	}
}

// rebuild replaces the strip's coefficients by what its layers say.
func (s *strip) rebuild(fixed bool) {
	for _, b := range s.bands {
		for y := range b.Height {
			clear(b.Row(y))
		}
	}
	for i := range s.layers {
		s.add(&s.layers[i], 1, fixed)
	}
}
