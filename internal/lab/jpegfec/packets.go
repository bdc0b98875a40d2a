package jpegfec

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc32"
	"image"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/link/fec/erasure"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/packet"
)

// A layout is how a JPEG lies in the payloads of packet1, whose header, check and inner code it keeps.
//
// Each payload has a slice of the JPEG's header, which is whole from a few packets, and then one of
// its stream, which is whole from any Needed. With fewer, the first Needed packets still hold the
// stream in the clear, and a tile is about as long as a packet, so most of what arrived is shown.
type layout struct{ packet1.Geometry }

// headerClass returns how many packets give the header, and its bytes in each.
func (l layout) headerClass() (packets, width int) {
	const widest = 2 // a symbol of either field
	symbols := num.CeilDiv(binary.Size(header{}), widest)
	perPacket := num.CeilDiv(symbols, num.CeilDiv(l.Needed, 4))
	return num.CeilDiv(symbols, perPacket), widest * perPacket
}

// tiles returns about one for each packet of the stream.
func (l layout) tiles(h header) []image.Rectangle {
	unitsWide, unitsHigh := num.CeilDiv(int(h.Width), h.unit()), num.CeilDiv(int(h.Height), h.unit())
	return h.tiles(min(num.CeilDiv(l.Needed, unitsHigh), unitsWide, mostTiles/unitsHigh), num.CeilDiv(unitsHigh, l.Needed))
}

// SendPackets returns one round of packets, back to back, with the highest quality that fits.
// It takes the options of imgmux send, but has no use for MaxLoss.
func SendPackets(ctx context.Context, m image.Image, o *packet.Options) (*codec.Encoded, error) {
	budget, err := protect.NewBudget(m, &codec.Options{BPP: o.BPP, Bytes: o.Bytes, DesignBER: o.DesignBER, MaxPixels: o.MaxPixels})
	if err = cmp.Or(o.Validate(), err); err != nil {
		return nil, err
	}
	source := newSource(m)
	h, err := newHeader(source)
	if err != nil {
		return nil, err
	}
	loss := max(0, cmp.Or(o.DesignLoss, packet1.DefaultDesignLoss))
	design := packet1.Design{
		Mode:  packet1.ModeFor(cmp.Or(o.Size, packet1.DefaultSize), max(0, budget.DesignBER), loss),
		Shape: h.shape(), DesignLoss: loss, MaxLoss: loss,
	}
	round, err := fitRound(ctx, source, h, design, budget.Bytes/design.Size)
	if err != nil {
		return nil, err
	}
	if len(round) > budget.Bytes {
		return nil, budget.TooSmall(len(round))
	}
	info := codec.Info{Bytes: len(round), Parts: []codec.Part{{Name: "packets", Bits: 8 * int64(len(round))}}}
	info.Options.DesignBER = budget.DesignBER
	h.describe(&info, PacketScheme)
	return &codec.Encoded{Data: round, Info: info}, nil
}

// fitRound makes at most so many packets, or as many more as the lowest quality needs.
func fitRound(ctx context.Context, m source, h header, d packet1.Design, packets int) ([]byte, error) {
	for packets <= 2*packet1.MaxRound {
		plan, err := d.Plan(packets)
		if small, ok := err.(format.TooSmall); ok {
			packets = small.Least / d.Size
			continue
		} else if err != nil {
			break
		}
		l := layout{plan.Geometry}
		_, headerWidth := l.headerClass()
		width, filled := plan.Classes[0].Width-headerWidth, h
		stream, err := filled.fill(ctx, m, l.tiles(h), width*l.Needed)
		if err != nil {
			return nil, err
		}
		if len(stream) <= width*l.Needed {
			return l.send(filled, stream, width, plan.Round)
		}
		packets += 1 + packets/32
	}
	return nil, &codec.OptionError{Field: "Size", Reason: "leaves too little room for this picture as a JPEG"}
}

func (l layout) send(h header, stream []byte, width, round int) (data []byte, err error) {
	fields, err := binary.Append(nil, binary.BigEndian, h)
	if err != nil {
		return nil, err
	}
	key := packet1.Key{Geometry: l.Geometry, Digest: crc32.ChecksumIEEE(slices.Concat(fields, stream))}
	headerPackets, headerWidth := l.headerClass()
	headerCode, streamCode := l.code(fields, headerPackets, headerWidth), l.code(stream, l.Needed, width)
	for number := range round {
		payload := make([]byte, headerWidth+width)
		headerCode.Shard(payload[:headerWidth], number)
		streamCode.Shard(payload[headerWidth:], number)
		data = append(data, packet1.Packet{Key: key, Number: number, Payload: payload}.Bytes()...)
	}
	return data, nil
}

// code pads data to so many shards of that width.
func (l layout) code(data []byte, count, width int) *erasure.Polynomial {
	shards := make([]erasure.Shard, count)
	for i := range shards {
		shards[i] = erasure.Shard{Number: i, Data: make([]byte, width)}
		copy(shards[i].Data, data[min(i*width, len(data)):])
	}
	return l.Field().Interpolate(shards)
}

// ReceivePackets is [Decode] for those of a round's packets that arrived.
func ReceivePackets(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	kind, err := signal.ParseForm(cmp.Or(o.Form, signal.Packed.String()))
	if err != nil {
		return nil, err
	}
	packets := findPackets(data, kind)
	if len(packets) == 0 {
		return nil, packet.ErrTooFew
	}
	l := layout{packets[0].Geometry}
	headerPackets, headerWidth := l.headerClass()
	if len(packets) < headerPackets || len(packets[0].Payload) <= headerWidth {
		return nil, packet.ErrTooFew
	}
	var headerShards, streamShards []erasure.Shard
	for _, p := range packets {
		headerShards = append(headerShards, erasure.Shard{Number: p.Number, Data: p.Payload[:headerWidth]})
		streamShards = append(streamShards, erasure.Shard{Number: p.Number, Data: p.Payload[headerWidth:]})
	}
	var h header
	if _, err := binary.Decode(slices.Concat(l.Field().Recover(headerShards[:headerPackets])...), binary.BigEndian, &h); err != nil {
		return nil, err
	}
	stream, lost := l.recoverStream(streamShards)
	if err := h.check(len(stream), o.MaxPixels); err != nil {
		return nil, err
	}
	decoded := new(codec.Decoded)
	h.describe(&decoded.Info, PacketScheme)
	if err := h.paint(ctx, decoded, l.tiles(h), stream, lost, o.Plain); err != nil {
		return nil, err
	}
	return decoded, nil
}

// findPackets returns those of the picture that has the most, by number.
// A damaged packet has a key of its own.
func findPackets(data []byte, kind signal.Form) (most []packet1.Packet) {
	pictures := map[packet1.Key][]packet1.Packet{}
	finder := envelope.NewFinder(kind, func(f envelope.Found) {
		if p, ok := packet1.Parse(f.Mode, f.Body); ok {
			if pictures[p.Key] = append(pictures[p.Key], p); len(pictures[p.Key]) > len(most) {
				most = pictures[p.Key]
			}
		}
	})
	finder.Feed(data)
	finder.Flush()
	slices.SortFunc(most, func(a, b packet1.Packet) int { return a.Number - b.Number })
	return slices.CompactFunc(most, func(a, b packet1.Packet) bool { return a.Number == b.Number })
}

// recoverStream takes shards in the order of their numbers.
func (l layout) recoverStream(shards []erasure.Shard) (stream []byte, lost []signal.Span) {
	if len(shards) >= l.Needed {
		return slices.Concat(l.Field().Recover(shards[:l.Needed])...), nil
	}
	width := len(shards[0].Data)
	stream = make([]byte, l.Needed*width)
	for number := range l.Needed {
		if len(shards) > 0 && shards[0].Number == number {
			copy(stream[number*width:], shards[0].Data)
			shards = shards[1:]
		} else {
			lost = append(lost, signal.Span{From: number * width, To: (number + 1) * width})
		}
	}
	return stream, lost
}
