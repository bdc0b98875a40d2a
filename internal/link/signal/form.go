package signal

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Form is a way to store received bits in bytes.
type Form uint8

// The forms. A soft value is positive for 0, unless the reception is inverted.
const (
	Any       Form = iota
	Packed         // eight bits a byte, the first one highest
	PackedLow      // eight bits a byte, the first one lowest
	Unpacked       // the lowest bit of each byte
	Text           // the digits 0 and 1; all other bytes are skipped
	Int8
	Uint8   // zero is at 127.5
	Float32 // little-endian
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
}

// String returns the name that [ParseForm] reads.
func (f Form) String() string { return forms[f].name }

// Description names the form in words.
func (f Form) Description() string { return forms[f].description }

// Soft reports whether the form says how sure each bit is.
func (f Form) Soft() bool { return f >= Int8 }

// FormNames lists the names of all forms, that of Any first.
func FormNames() []string {
	var names []string
	for _, f := range forms {
		names = append(names, f.name)
	}
	return names
}

// ParseForm returns the form of that name. The empty name is Any.
func ParseForm(name string) (Form, error) {
	i := slices.Index(FormNames(), name)
	if i < 0 && name != "" {
		return Any, fmt.Errorf("unknown form %q; the forms are %s", name, strings.Join(FormNames(), ", "))
	}
	return Form(max(i, 0)), nil
}

// Floats reads samples as the form Float32 stores them. It ignores a last one that is cut short.
func Floats(data []byte) []float32 {
	samples := make([]float32, len(data)/4)
	for i := range samples {
		samples[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
	}
	return samples
}

// AppendFloats appends samples as the form Float32 stores them.
func AppendFloats(data []byte, samples []float32) []byte {
	data = slices.Grow(data, 4*len(samples))
	for _, sample := range samples {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(sample))
	}
	return data
}
