package muxfec1

import (
	"context"
	"encoding/binary"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec1/layer"
	"github.com/imgmux/imgmux/internal/format/tier"
	"github.com/imgmux/imgmux/internal/link/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
	"github.com/imgmux/imgmux/wavelet"
)

func (m *layout) encode(ctx context.Context, picture image.Image, budget int) ([]byte, float64, error) {
	budget = min(budget, m.mostBytes())
	room, enough := m.plan(budget)
	if !enough {
		return nil, 0, m.budgetError()
	}
	if rgba, ok := picture.(*image.RGBA); ok {
		m.axes = color.PrincipalAxes(rgba)
	}
	planes := m.axes.Space().Split(picture)
	m.attach(planes)
	for i, plane := range planes {
		m.transform().Forward(plane)
		b := &m.lowBands[i]
		// Colour needs no finer a step than the first plane.
		if err := b.design(m.lowBands[0].span); err != nil {
			return nil, 0, err
		}
		b.add(-1, b.symbolAt)
	}

	details := layer.New(planes, m.levels, m.stripLines)
	data, err := m.encodeLayers(ctx, details, room)
	if err != nil {
		return nil, 0, err
	}
	payload, err := tier.Protect(m.tiers[:], slices.Concat(data[:]...))
	if err != nil {
		return nil, 0, err
	}
	m.padding = max(0, m.LeastFileBytes()-len(payload))
	payload = append(payload, make([]byte, m.padding)...)
	signal.Whiten(payload[len(payload)-m.padding:])
	return payload, m.measure(picture, planes, details), nil
}

// encodeLayers returns the data of the tiers, which with their parity fit the room.
func (m *layout) encodeLayers(ctx context.Context, details *layer.Picture, room int) (data [layerCount][]byte, err error) {
	bers := tierBERs(m.designBER)
	// A budget that the picture cannot use must not all go to the costly tiers.
	useful := min(room, ldpc.CodedBytes(details.FullBytes(), m.designBER))
	carried := make([]int, m.strips())
	for k := range carried {
		carried[k] = m.carriedBy(k)
	}
	m.carriedBytes, data[0] = 0, make([]byte, m.segmentsStart(0))

	for i, ber := range bers {
		coded, budget := room-m.leastCoded(i+1), layer.Budget{Slack: 0.002}
		if i < len(tierShares) {
			// What these leave goes to the last layer, so they need not come close.
			coded, budget.Slack = min(coded, int(tierShares[i]*float64(useful))), 0.1
		}
		if budget.Bytes = max(0, ldpc.DataBytes(coded, ber)-m.leastData(i)); i == 0 {
			budget.Free = carried
		}
		segments, err := details.Encode(ctx, budget)
		if err != nil {
			return data, err
		}
		for k, s := range segments {
			var words []byte
			if i == 0 {
				n := min(carried[k], len(s.Data))
				if words, err = m.multiplex(data[0], k, s.Data[:n]); err != nil {
					return data, err
				}
				s.Data, m.carriedBytes = s.Data[n:], m.carriedBytes+n
			}
			if k > 0 {
				binary.BigEndian.PutUint32(data[0][m.offsetPlace(i, k):], uint32(len(data[i])))
			}
			step := binary.BigEndian.AppendUint16(nil, uint16(s.Step))
			data[i] = binary.BigEndian.AppendUint32(data[i], format.Check(words, step, s.Data))
			data[i] = append(append(data[i], step...), s.Data...)
		}
		m.tiers[i] = tier.For(len(data[i]), ber)
		room -= m.tiers[i].Bytes()
	}
	return data, nil
}

// multiplex puts the codewords of strip k into the first tier, and returns them.
func (m *layout) multiplex(firstTier []byte, k int, carried []byte) (place []byte, err error) {
	from, to := m.lowSpan(k)
	low := bitstream.NewReader(carried)
	var words []uint32
	for _, b := range m.lowBands {
		if words, err = b.code.Multiplex(words, b.symbols[from:to], low); err != nil {
			return nil, err
		}
	}
	place = firstTier[m.wordsBefore(k):m.wordsBefore(k+1)]
	for i, word := range words {
		place[i] = byte(word)
	}
	return place, nil
}

// measure returns the PSNR of the picture that the decoder will make. It overwrites the planes.
func (m *layout) measure(picture image.Image, planes []wavelet.Plane, details *layer.Picture) float64 {
	for i, plane := range planes {
		parallel.Rows(plane.Width, plane.Height, func(from, to int) { clear(plane.Pix[from*plane.Stride : to*plane.Stride]) })
		m.lowBands[i].add(1, m.lowBands[i].symbolAt)
	}
	details.AddEncoded()
	for _, plane := range planes {
		m.transform().Inverse(plane)
	}
	return 10 * math.Log10(255*255/m.axes.Space().MSE(picture, planes))
}

// Encode returns the file for a picture from color.Normalize, and its PSNR.
func Encode(ctx context.Context, picture image.Image, budget int, designBER float64) ([]byte, float64, error) {
	m := newLayout(format.ShapeOf(picture))
	m.designBER = designBER
	payload, psnr, err := m.encode(ctx, picture, budget)
	if err != nil {
		return nil, 0, err
	}
	data, err := frame.Seal(frame.Version1, m.marshal(), payload)
	return data, psnr, err
}

func (m *layout) marshal() []byte {
	f := fields.Writing()
	(&frame.Picture{Scheme: Scheme, Shape: m.Shape}).Fields(f)
	m.fields(f)
	return f.Writer.Bytes()
}
