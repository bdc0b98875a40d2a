package hybrid

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/fec/convolutional"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const version = 1

// A header describes a transmission with a digital base, or else a linear one.
type header struct {
	color.Shape
	spectrum *spectrum // of a linear transmission

	symbols    int
	head, main layer
	// The powers of a data symbol's two parts, in steps of 1/8 and of 1 dB below the pilots'.
	digitalLevel, analogueLevel int
}

const (
	digitalStep, analogueStep = 0.125, 1 // dB
	// topLevel, in dB, lets the data be stronger than the pilots.
	topLevel = 3
)

func (h *header) digitalPower() float64 {
	return fromDecibels(topLevel - digitalStep*float64(h.digitalLevel))
}
func (h *header) analoguePower() float64 {
	return fromDecibels(topLevel - analogueStep*float64(h.analogueLevel))
}

func fromDecibels(dB float64) float64 { return math.Pow(10, dB/10) }
func decibels(power float64) float64  { return 10 * math.Log10(power) }

// commonSides are those of the square pictures of data sets, which cannot afford a longer header.
var commonSides = []int{16, 24, 28, 32, 48, 64, 96, 128}

// shortHeader is the bytes of a header that is linear and has a common side, and need not say so.
const shortHeader = 2

func (h *header) isShort() bool {
	return h.spectrum != nil && h.Width == h.Height && slices.Contains(commonSides, h.Width)
}

func (h *header) fields(f *fields.Coder, short bool) {
	number := version
	fields.Choice(f, "symbol format", &number, []int{version}, 1)
	f.Flag(&h.Color)
	linear := short || h.spectrum != nil
	if short {
		fields.Choice(f, "side", &h.Width, commonSides, 3)
		h.Height = h.Width
	} else {
		f.Flag(&linear)
		f.Number(&h.Width, 7)
		f.Number(&h.Height, 7)
	}
	f.Require(h.Width > 0 && h.Height > 0, "the picture is empty")
	if linear {
		f.Require(max(h.Width, h.Height) <= mostLinearSide, "the picture is too large to be linear")
		h.spectrum = cmp.Or(h.spectrum, new(spectrum))
		h.spectrum.fields(f)
		return
	}
	f.Number(&h.symbols, 15)
	f.Require(h.symbols <= maxSymbols, "it has too many symbols")
	f.Fixed(&h.digitalLevel, 8)
	f.Fixed(&h.analogueLevel, 6)
	f.Fixed(&h.head.share, shareBits)
	if h.head.share > 0 {
		h.head.fields(f, 7)
	}
	h.main.fields(f, 11)
}

// A headerCode is a way to send a header. The receiver tries each.
type headerCode struct {
	bytes, checkBytes int // the first includes the second
	slots             int
}

// everySlot gives a header all the slots that the frame has.
const everySlot = math.MaxInt32

// headerCodes stand in the order of their cost. The least number of slots for a length is the code's rate of 1/3.
var headerCodes = []headerCode{
	{3, 1, 48}, {5, 1, 72}, {7, 1, 96}, {7, 1, 192},
	{16, 3, 204}, {16, 3, everySlot}, {26, 3, everySlot},
}

func (c headerCode) leastSlots() int { return 12 * (c.bytes + 1) }

func (c headerCode) check(message []byte) []byte {
	// Codes of one length must not pass for each other.
	slots := binary.BigEndian.AppendUint32(nil, uint32(c.slots))
	return binary.BigEndian.AppendUint32(nil, format.Check(slots, message))[:c.checkBytes]
}

func (h *header) marshal() []byte {
	f := fields.Writing()
	h.fields(f, h.isShort())
	return f.Writer.Bytes()
}

// modulate takes a message of at most the code's length.
func (c headerCode) modulate(message []byte) signal.Symbols {
	message = slices.Concat(message, make([]byte, c.bytes-c.checkBytes-len(message)))
	return modem.QPSK.Modulate(convolutional.Encode(append(message, c.check(message)...)))
}

// demodulate returns the message in the header's slots, or nil if it fails its check.
func (c headerCode) demodulate(slots []modem.Estimate) []byte {
	llrs := combine(modem.QPSK.Demodulate(slots), 8*convolutional.CodedLength(c.bytes))
	var largest float32
	for _, llr := range llrs {
		largest = max(largest, llr, -llr)
	}
	if largest == 0 {
		return nil
	}
	soft := make([]int8, len(llrs))
	for i, llr := range llrs {
		soft[i] = int8(127 * (llr / largest))
	}
	decoded := convolutional.Decode(soft)
	message, check := decoded[:c.bytes-c.checkBytes], decoded[c.bytes-c.checkBytes:c.bytes]
	if !slices.Equal(check, c.check(message)) {
		return nil
	}
	return message
}

// combine adds up the LLRs of a word of so many bits that was sent over and over.
func combine(llrs signal.LLRs, bits int) signal.LLRs {
	sums := make(signal.LLRs, bits)
	for i, llr := range llrs {
		sums[i%bits] += llr
	}
	return sums
}
