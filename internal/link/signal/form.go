package signal

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// A Form is a way to store received bits in bytes.
type Form uint8

// The forms. A sample is positive for 0, unless the reception is inverted.
const (
	Any       Form = iota
	Packed         // eight bits a byte, the first one highest
	PackedLow      // eight bits a byte, the first one lowest
	Unpacked       // the lowest bit of each byte
	Text           // the digits 0 and 1; all other bytes are skipped
	Int8
	Uint8   // zero is at 127.5
	Float32 // little-endian, like those below
	Int16
	Float64
)

var forms = [...]struct{ name, description string }{
	Any:       {"auto", "any form"},
	Packed:    {"bytes", "packed bytes"},
	PackedLow: {"lsb", "packed bytes, low bit first"},
	Unpacked:  {"bits", "a byte for each bit"},
	Text:      {"text", "the digits 0 and 1"},
	Int8:      {"int8", "soft int8 values"},
	Uint8:     {"uint8", "soft uint8 values"},
	Float32:   {"float32", "soft float32 values"},
	Int16:     {"int16", "soft int16 values"},
	Float64:   {"float64", "soft float64 values"},
}

// String returns the name that [ParseForm] reads.
func (f Form) String() string { return forms[f.base()].name + pairings[f>>pairingShift].suffix }

// Soft reports whether the form stores a sample for each bit.
func (f Form) Soft() bool { return f >= Int8 }

// FormNames lists the names of all forms without pairs, that of Any first.
func FormNames() []string {
	var names []string
	for _, f := range forms {
		names = append(names, f.name)
	}
	return names
}

// ParseForm returns the form of that name. The empty name is Any.
func ParseForm(name string) (Form, error) {
	for base := range forms {
		for pairing := range pairings {
			if f := Form(base | pairing<<pairingShift); f.String() == cmp.Or(name, Any.String()) && (pairing == 0 || f.base().Soft()) {
				return f, nil
			}
		}
	}
	return Any, fmt.Errorf("unknown form %q; the forms are %s", name, strings.Join(FormNames(), ", "))
}

// An Orientation is the polarity and the bit order in which a link delivers bytes.
type Orientation struct {
	Inverted bool
	// Mirrored means that each byte was sent low bit first. Unlike PackedLow, it
	// goes by the sender's bytes, which may start at any bit of the receiver's.
	Mirrored bool
}

// Orientations lists all four, the commonest first.
var Orientations = [4]Orientation{{}, {Inverted: true}, {Mirrored: true}, {Inverted: true, Mirrored: true}}

// Apply orients eight bytes. It is its own inverse.
func (o Orientation) Apply(word uint64) uint64 {
	if o.Mirrored {
		word = bits.ReverseBytes64(bits.Reverse64(word))
	}
	if o.Inverted {
		word = ^word
	}
	return word
}

func mirror(data []byte) {
	for i, b := range data {
		data[i] = bits.Reverse8(b)
	}
}

// A Format is how a frame was found to stand in a reception.
type Format struct {
	Form Form
	Orientation
}

// String describes the format to people.
func (f Format) String() string {
	text := forms[f.Form.base()].description + pairings[f.Form>>pairingShift].description
	if f.Mirrored {
		text += ", sent low bit first"
	}
	if f.Inverted {
		text += ", inverted"
	}
	return text
}

// canonical gives one name to the two ways in which whole bytes can be reversed.
func (f Format) canonical(firstBit int64) Format {
	if f.Mirrored && firstBit&7 == 0 && f.Form <= PackedLow {
		f.Form, f.Mirrored = Packed+PackedLow-f.Form, false
	}
	return f
}

const floatBytes = 4

// sampleBytes is 0 for a hard form.
func (f Form) sampleBytes() int {
	return [len(forms)]int{Int8: 1, Uint8: 1, Int16: 2, Float32: floatBytes, Float64: 8}[f.base()]
}

// BytesPerBit is 0 for a hard form.
func (f Form) BytesPerBit() int {
	if f.pairing() == ComplexBPSK {
		return 2 * f.sampleBytes()
	}
	return f.sampleBytes()
}

// read fills samples from raw bytes of a soft form. A sample is negative where its top bit is set.
func (f Form) read(samples []float32, raw []byte) {
	switch f.base() {
	case Int8:
		for i := range samples {
			samples[i] = float32(int8(raw[i]))
		}
	case Uint8:
		for i := range samples {
			samples[i] = 127.5 - float32(raw[i])
		}
	case Int16:
		for i := range samples {
			samples[i] = float32(int16(binary.LittleEndian.Uint16(raw[2*i:])))
		}
	case Float32:
		for i := range samples {
			samples[i] = readFloat(raw[floatBytes*i:])
		}
	case Float64:
		for i := range samples {
			samples[i] = float32(math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:])))
		}
	}
}

func readFloat(raw []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(raw)) }

// Floats reads samples as the form Float32 stores them. It ignores a last one that is cut short.
func Floats(data []byte) []float32 {
	samples := make([]float32, len(data)/floatBytes)
	Float32.read(samples, data)
	return samples
}

// AppendFloats appends samples as the form Float32 stores them.
func AppendFloats(data []byte, samples []float32) []byte {
	data = slices.Grow(data, floatBytes*len(samples))
	for _, sample := range samples {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(sample))
	}
	return data
}

// onlySigns reports whether float32 values have no magnitudes. Hard bits that were stored as 0.0
// and 1.0 read so, under the hypothesis that takes the lowest bit of the exponent for the sign.
func onlySigns(raw []byte) bool {
	const exponent = 0x7f800000
	for sample := range slices.Chunk(raw, floatBytes) {
		if binary.LittleEndian.Uint32(sample)&exponent != 0 {
			return false
		}
	}
	return len(raw) > 0
}

// looksUnsigned tells uint8 from int8. Their signs agree, but the surest values
// of one are the least sure of the other, so the question is which end is zero.
// Clipping at full scale marks the other end with a spike in both signs, and clipping
// below it leaves that end empty. Failing both, values are nearer to zero than to full scale.
func looksUnsigned(raw []byte) bool {
	var counts [256]int
	for _, b := range raw {
		counts[b]++
	}
	sum := func(from, to int) (n int) {
		for _, count := range counts[from:to] {
			n += count
		}
		return n
	}
	many := max(len(raw)/200, 2)
	spike := func(peak, beside int) bool { return peak > many && peak > beside }
	signedClips := spike(counts[127], sum(124, 127)) && spike(sum(128, 130), sum(130, 133))
	unsignedClips := spike(counts[255], sum(252, 255)) && spike(sum(0, 2), sum(2, 5))
	nearSignedZero, nearUnsignedZero := sum(0, 4)+sum(252, 256), sum(124, 132)
	// Small values crowd around zero as clipped ones do at the ends, but leave the rest empty.
	if wide := sum(32, 96) > 0 && sum(160, 224) > 0; wide && signedClips != unsignedClips {
		return unsignedClips
	} else if wide && min(nearSignedZero, nearUnsignedZero) == 0 && nearSignedZero+nearUnsignedZero > many {
		return nearSignedZero == 0
	}
	return 2*sum(64, 192) > len(raw)
}
