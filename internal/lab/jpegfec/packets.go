package jpegfec

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/fec/erasure"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/num"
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

// sendPackets returns one round, with the highest quality that fits.
func sendPackets(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	h, err := newHeader(m)
	if err != nil {
		return nil, err
	}
	o.MaxLoss = o.DesignLoss
	packets := o.Budget(h.shape()) / o.PacketSize
	round, err := fitRound(ctx, m, h, packet1.NewDesign(h.shape(), o), packets)
	if err != nil {
		return nil, err
	}
	if len(round) > packets {
		return nil, format.TooSmall{Least: len(round) * o.PacketSize}
	}
	return packet1.Round(round, o), nil
}

// fitRound makes at most so many packets, or as many more as the lowest quality needs.
func fitRound(ctx context.Context, m image.Image, h header, d packet1.Design, packets int) (signal.Packets, error) {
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
	return nil, &format.OptionError{Field: "Size", Reason: "leaves too little room for this picture as a JPEG"}
}

func (l layout) send(h header, stream []byte, width, round int) (packets signal.Packets, err error) {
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
		packets = append(packets, packet1.Packet{Key: key, Number: number, Payload: payload}.Bytes())
	}
	return packets, nil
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

// receivePackets is decode for those of a round's packets that arrived.
func receivePackets(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	packets := findPackets(in)
	if len(packets) == 0 {
		return nil, reassembly.ErrTooFew
	}
	l := layout{packets[0].Geometry}
	headerPackets, headerWidth := l.headerClass()
	if len(packets) < headerPackets || len(packets[0].Payload) <= headerWidth {
		return nil, reassembly.ErrTooFew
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
	if err := h.check(len(stream), o.PixelLimit()); err != nil {
		return nil, err
	}
	return h.paint(ctx, l.tiles(h), stream, lost, format.Damage{}, o.Plain)
}

// findPackets returns those of the picture that has the most, by number.
// A damaged packet has a key of its own.
func findPackets(in signal.Signal) (most []packet1.Packet) {
	pictures := map[packet1.Key][]packet1.Packet{}
	reassembly.Search(in, func(c reassembly.Candidate) bool {
		if pictures[c.Key] = append(pictures[c.Key], c.Packet); len(pictures[c.Key]) > len(most) {
			most = pictures[c.Key]
		}
		return true
	})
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
