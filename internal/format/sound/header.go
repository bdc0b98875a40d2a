package sound

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
)

const version = 1

var headerCode = hybrid.HeaderCode{Bytes: 25, CheckBytes: 3}

type header struct {
	symbols int
	digest  uint32
	hybrid.Layout
}

func (h *header) fields(f *fields.Coder) {
	// The length comes first, so that a receiver can tell where a transmission of any version ends.
	f.Fixed(&h.symbols, 14)
	number := version
	fields.Choice(f, "sound format", &number, []int{version}, 3)
	high, low := int(h.digest>>16), int(h.digest&0xffff)
	f.Fixed(&high, 16)
	f.Fixed(&low, 16)
	h.digest = uint32(high)<<16 | uint32(low)
	f.Flag(&h.Color)
	f.Number(&h.Width, 9)
	f.Number(&h.Height, 9)
	f.Require(h.Width > 0 && h.Height > 0, "the picture is empty")
	h.Layout.Fields(f)
}

func (h *header) marshal() []byte {
	f := fields.Writing()
	h.fields(f)
	return f.Writer.Bytes()
}

// parseHeader gives the length even with an error.
func parseHeader(message []byte) (h header, err error) {
	f := fields.Reading(message)
	h.fields(f)
	return h, f.Err()
}

func (h *header) hasValidLength() bool { return h.symbols > 0 && h.symbols <= ofdm.MaxSymbols }

// idOf names a transmission by 48 bits, as packets are named.
func idOf(message []byte) uint64 {
	sum := sha256.Sum256(slices.Concat(message, make([]byte, headerCode.Room()-len(message))))
	return binary.BigEndian.Uint64(sum[:]) >> 16
}

func marshalLabel(o format.Options) []byte {
	return append(label.AppendField(nil, label.CallsignTag, []byte(o.Callsign)), label.Marshal(o.Labels)...)
}

// callsignIn returns "" unless the label has one that a sender could have given.
func callsignIn(data []byte) string {
	for tag, value := range label.Fields(data) {
		o := format.Options{Callsign: string(value)}
		if tag == label.CallsignTag && o.Check([]*format.Param{format.Callsign}) == nil {
			return o.Callsign
		}
	}
	return ""
}
