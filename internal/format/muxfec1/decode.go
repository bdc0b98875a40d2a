package muxfec1

import (
	"context"
	"encoding/binary"
	"image"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec1/layer"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// Decode returns a picture whatever the payload holds.
func (f *File) Decode(ctx context.Context, o format.DecodeOptions) (image.Image, format.Damage, error) {
	m := f.layout
	classes, damage, err := uep.Correct(ctx, m.classes[:], f.frame)
	if err != nil {
		return nil, format.Damage{}, err
	}
	if damage.BER == 0 {
		damage.BER = m.berFromChecks(classes, f.frame)
	}
	for i := range classes {
		// A segment that was cut cannot be checked. Its start is used only if the rest
		// of the file, checks included, shows a channel that loses bytes and flips none.
		if t := &classes[i]; damage.BER == 0 && len(t.Gaps) > 0 {
			t.Doubtful = t.Gaps
		}
	}

	lowBands, usable := slices.Clone(m.lowBands), make([][]layer.Segment, m.strips())
	var usedBytes float64
	for k := range usable {
		s, carried, ok := m.firstSegment(classes, k, lowBands, o.Plain)
		// A layer refines those before it, so it is useless once one of them is incomplete.
		whole := true
		for i := range classes {
			if i > 0 {
				s, ok = m.segment(classes, i, k)
			}
			if whole && ok {
				usedBytes += float64(len(s.Data))
				if i == 0 {
					s.Data = slices.Concat(carried, s.Data)
				}
				usable[k] = append(usable[k], s)
			}
			report := format.Segment{Bounds: m.Lines(k*m.stripLines, (k+1)*m.stripLines), Layer: i}
			if whole = whole && ok && !s.Cut; !whole {
				report.State = format.Lost
			}
			damage.Segments = append(damage.Segments, report)
		}
	}
	damage.Usable = 1
	if slices.ContainsFunc(damage.Segments, func(s format.Segment) bool { return s.State == format.Lost }) {
		usedBytes += classes[0].RightBytes(0, m.wordsBefore(m.strips()), damage.BER)
		damage.Usable = usedBytes / float64(uep.Sum(m.classes[:]).Data)
	}

	planes := m.axes.Space().NewPlanes(m.Width, m.Height, m.Color)
	for i, b := range lowBands {
		if err := b.fill(ctx, f.Transform.Bands(planes[i])[0], damage.BER); err != nil {
			return nil, format.Damage{}, err
		}
	}
	if err := layer.Decode(ctx, planes, m.levels, m.stripLines, usable); err != nil {
		return nil, format.Damage{}, err
	}
	if err := format.EachPlane(ctx, planes, f.Transform.Inverse); err != nil {
		return nil, format.Damage{}, err
	}
	return m.axes.Space().JoinOver(planes), damage, nil
}

// firstSegment adds the codewords of strip k to the LF bands. It returns the strip's segment
// of the first layer, whose check covers them too, and the bytes that they carry for its start.
func (m *layout) firstSegment(classes []uep.Received, k int, lowBands []lowBand, plain bool) (s layer.Segment, carried []byte, ok bool) {
	from, to := m.wordsBefore(k), m.wordsBefore(k+1)
	s, ok = m.segment(classes, 0, k)
	sure := ok && !s.Cut || classes[0].Sound(from, to)
	var low bitstream.Writer
	for i := range lowBands {
		b, n := &lowBands[i], (to-from)/len(lowBands)
		b.demultiplex(classes[0].Data[from+i*n:][:n], &low)
		for j := range n {
			trust := repair.Sure
			if !sure && !plain {
				trust = classes[0].Trust(from + i*n + j)
			}
			b.trust = append(b.trust, trust)
		}
	}
	return s, low.Bytes()[:low.Len()/8], ok && sure
}

// bound returns where segment k of layer i starts in its class. The offsets have no check of
// their own: a wrong one fails the segment's, but that is no help for a segment that was cut.
func (m *layout) bound(classes []uep.Received, i, k int) (offset int, sure bool) {
	switch k {
	case 0:
		return m.segmentsStart(i), true
	case m.strips():
		return len(classes[i].Data), true
	}
	at := m.wordsBefore(m.strips()) + offsetBytes*(i*(m.strips()-1)+k-1)
	offset = int(min(int64(binary.BigEndian.Uint32(classes[0].Data[at:])), int64(len(classes[i].Data))))
	return offset, m.classes[0].Parity == 0 || classes[0].Sound(at, at+offsetBytes)
}

func passes(segment, words []byte) bool {
	return binary.BigEndian.Uint32(segment) == format.Check(words, segment[format.CheckBytes:])
}

// checkedWords returns the codewords that the check of segment k of layer i covers.
func (m *layout) checkedWords(classes []uep.Received, i, k int) []byte {
	if i > 0 {
		return nil
	}
	return classes[0].Data[m.wordsBefore(k):m.wordsBefore(k+1)]
}

// berFromChecks estimates the BER from the segments that arrived in full. Without
// parity, they are all that shows errors too rare to hit the header.
func (m *layout) berFromChecks(classes []uep.Received, f *frame.Frame) float64 {
	tally := repair.Tally{Known: f.ByErrors}
	if signal.ClearUntil(classes[0].Gaps, 0, m.segmentsStart(0)) < m.segmentsStart(0) {
		return 0 // with codewords or offsets missing, a check fails though no bit flipped
	}
	for i, t := range classes {
		for k := range m.strips() {
			from, _ := m.bound(classes, i, k)
			to, _ := m.bound(classes, i, k+1)
			if to-from < segmentHeadBytes || signal.ClearUntil(t.Gaps, from, to) < to {
				continue
			}
			words := m.checkedWords(classes, i, k)
			if bits := 8 * float64(to-from+len(words)); passes(t.Data[from:to], words) {
				tally.AddPassed(bits, 0)
			} else {
				tally.AddFailed(bits, 1)
			}
		}
	}
	return tally.Noise().BER()
}

// segment returns segment k of layer i if it passes its check,
// or else as much of its start as error correction vouches for.
func (m *layout) segment(classes []uep.Received, i, k int) (s layer.Segment, ok bool) {
	t := &classes[i]
	from, fromSure := m.bound(classes, i, k)
	to, toSure := m.bound(classes, i, k+1)
	if to-from < segmentHeadBytes {
		return s, false
	}
	if !passes(t.Data[from:to], m.checkedWords(classes, i, k)) {
		sound := signal.ClearUntil(t.Doubtful, from, to)
		if !fromSure || !toSure || sound == to || sound-from < segmentHeadBytes {
			return s, false
		}
		s.Cut, to = true, sound
	}
	s.Step, s.Data = layer.Step(binary.BigEndian.Uint16(t.Data[from+format.CheckBytes:])), t.Data[from+segmentHeadBytes:to]
	return s, s.Step <= layer.MaxStep
}
