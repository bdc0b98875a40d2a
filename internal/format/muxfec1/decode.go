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

func (m *layout) decode(ctx context.Context, f *frame.Frame, plain bool) (image.Image, format.Damage, error) {
	classes, damage, err := uep.Correct(ctx, m.classes[:], f)
	if err != nil {
		return nil, format.Damage{}, err
	}
	if damage.BER == 0 {
		damage.BER = m.berFromChecks(classes, f)
	}
	for i := range classes {
		// A segment that was cut cannot be checked. Its start is used only if the rest
		// of the file, checks included, shows a channel that loses bytes and flips none.
		if t := &classes[i]; damage.BER == 0 && len(t.Gaps) > 0 {
			t.Doubtful = t.Gaps
		}
	}
	planes := m.axes.Space().NewPlanes(m.Width, m.Height, m.Color)
	m.attach(planes)

	usable := make([][]layer.Segment, m.strips())
	wordsSure := make([]bool, m.strips())
	var usedBytes float64
	for k := range usable {
		words := classes[0].Data[m.wordsBefore(k):m.wordsBefore(k+1)]
		carried := m.demultiplex(words, k)
		wordsSure[k] = classes[0].Sound(m.wordsBefore(k), m.wordsBefore(k+1))
		// A layer refines those before it, so it is useless once one of them is incomplete.
		whole := true
		for i := range classes {
			s, ok := m.segment(classes, i, k, words)
			stored := len(s.Data)
			if i == 0 {
				// The first segment's check covers the codewords too, and its bytes start in them.
				wordsSure[k] = wordsSure[k] || ok && !s.Cut
				ok, s.Data, words = ok && wordsSure[k], slices.Concat(carried, s.Data), nil
			}
			if whole && ok {
				usable[k], usedBytes = append(usable[k], s), usedBytes+float64(stored)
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
	if err := m.addLowBands(ctx, &classes[0], wordsSure, damage.BER, plain); err != nil {
		return nil, format.Damage{}, err
	}
	if err := layer.New(planes, m.levels, m.stripLines).Decode(ctx, usable); err != nil {
		return nil, format.Damage{}, err
	}
	if err := format.EachPlane(ctx, planes, m.transform().Inverse); err != nil {
		return nil, format.Damage{}, err
	}
	return m.axes.Space().Join(planes), damage, nil
}

// demultiplex appends the symbols of strip k to the LF bands, and returns the bytes that they carry.
func (m *layout) demultiplex(stripWords []byte, k int) []byte {
	var low bitstream.Writer
	words := make([]uint32, len(stripWords)/len(m.lowBands))
	for i := range m.lowBands {
		for j := range words {
			words[j] = uint32(stripWords[i*len(words)+j])
		}
		b := &m.lowBands[i]
		b.symbols = b.code.Demultiplex(b.symbols, words, &low)
	}
	return low.Bytes()[:low.Len()/8]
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
	at := m.offsetPlace(i, k)
	offset = int(min(int64(binary.BigEndian.Uint32(classes[0].Data[at:])), int64(len(classes[i].Data))))
	return offset, m.classes[0].Parity == 0 || classes[0].Sound(at, at+offsetBytes)
}

func passes(segment, words []byte) bool {
	return binary.BigEndian.Uint32(segment) == format.Check(words, segment[format.CheckBytes:])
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
			var words []byte
			if i == 0 {
				words = t.Data[m.wordsBefore(k):m.wordsBefore(k+1)]
			}
			if bits := 8 * float64(to-from+len(words)); passes(t.Data[from:to], words) {
				tally.AddPassed(bits, 0)
			} else {
				tally.AddFailed(bits, 1)
			}
		}
	}
	return tally.Noise().BER()
}

// segment returns segment k of layer i if it passes its check, which also covers
// words, or else as much of its start as error correction vouches for.
func (m *layout) segment(classes []uep.Received, i, k int, words []byte) (s layer.Segment, ok bool) {
	t := &classes[i]
	from, fromSure := m.bound(classes, i, k)
	to, toSure := m.bound(classes, i, k+1)
	if to-from < segmentHeadBytes {
		return s, false
	}
	if !passes(t.Data[from:to], words) {
		sound := signal.ClearUntil(t.Doubtful, from, to)
		if !fromSure || !toSure || sound == to || sound-from < segmentHeadBytes {
			return s, false
		}
		s.Cut, to = true, sound
	}
	s.Step, s.Data = layer.Step(binary.BigEndian.Uint16(t.Data[from+format.CheckBytes:])), t.Data[from+segmentHeadBytes:to]
	return s, s.Step <= layer.MaxStep
}

// addLowBands puts the LF into the planes, repaired in the strips whose words are not sure.
func (m *layout) addLowBands(ctx context.Context, first *uep.Received, wordsSure []bool, ber float64, plain bool) error {
	for i := range m.lowBands {
		b := &m.lowBands[i]
		if plain || !slices.Contains(wordsSure, false) {
			b.set(b.symbolAt)
			continue
		}
		var words []byte
		var trust []repair.Trust
		for k, sure := range wordsSure {
			from, to := m.lowSpan(k)
			for j := range to - from {
				at := m.wordsBefore(k) + i*(to-from) + j
				words = append(words, first.Data[at])
				if sure {
					trust = append(trust, repair.Sure)
				} else {
					trust = append(trust, first.Trust(at))
				}
			}
		}
		values, err := b.estimate(ctx, words, trust, ber)
		if err != nil {
			return err
		}
		b.set(func(i int) float32 { return values[i] })
	}
	return nil
}
