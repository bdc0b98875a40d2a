// Package search reads what a demodulator wrote, whichever way it wrote it.
//
// Nothing is guessed from the look of the data. Each way to read it is a [Lane],
// all lanes run side by side, and the caller's own checks pick the right one.
// Soft values are worked out only for the stretches that the caller cuts out.
//
// A wrong lane can come close. Where packed data starts one bit off a byte, the other
// packed lane, mirrored, has seven bits of eight right; and text without spaces reads
// as Unpacked. A caller with a strong code should take the reading with the fewest errors.
package search

import (
	"fmt"
	"slices"
	"strings"
)

// A Kind is a way to store received bits in bytes.
type Kind uint8

// The kinds. A soft value is positive for 0, unless the reception is inverted.
const (
	Any       Kind = iota
	Packed         // eight bits a byte, the first one highest
	PackedLow      // eight bits a byte, the first one lowest
	Unpacked       // the lowest bit of each byte
	Text           // the digits 0 and 1; all other bytes are skipped
	Int8
	Uint8   // zero is at 127.5
	Float32 // little-endian
)

var kinds = [...]struct{ name, description string }{
	Any:       {"auto", "any form"},
	Packed:    {"bytes", "packed bytes"},
	PackedLow: {"lsb", "packed bytes, low bit first"},
	Unpacked:  {"bits", "a byte for each bit"},
	Text:      {"text", "the digits 0 and 1"},
	Int8:      {"int8", "soft int8 values"},
	Uint8:     {"uint8", "soft uint8 values"},
	Float32:   {"float32", "soft float32 values"},
}

// String returns the name that [ParseKind] reads.
func (k Kind) String() string { return kinds[k].name }

// Soft reports whether the kind says how sure each bit is.
func (k Kind) Soft() bool { return k >= Int8 }

// KindNames lists the names of all kinds, that of Any first.
func KindNames() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

// ParseKind returns the kind of that name. The empty name is Any.
func ParseKind(name string) (Kind, error) {
	i := slices.Index(KindNames(), name)
	if i < 0 && name != "" {
		return Any, fmt.Errorf("unknown form %q; the forms are %s", name, strings.Join(KindNames(), ", "))
	}
	return Kind(max(i, 0)), nil
}

// A Turn is what a link did to the bits, apart from damaging them.
type Turn struct {
	Inverted bool
	// Mirrored means that each byte was sent low bit first. Unlike PackedLow, it
	// goes by the sender's bytes, which may start at any bit of the receiver's.
	Mirrored bool
}

// Turns lists all turns, the commonest first.
var Turns = [4]Turn{{}, {Inverted: true}, {Mirrored: true}, {Inverted: true, Mirrored: true}}

// A Form is how some data stood in a reception.
type Form struct {
	Kind Kind
	Turn
}

// String describes the form to people.
func (f Form) String() string {
	text := kinds[f.Kind].description
	if f.Mirrored {
		text += ", sent low bit first"
	}
	if f.Inverted {
		text += ", inverted"
	}
	return text
}
