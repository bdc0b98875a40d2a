// Package sync reads what a demodulator wrote, whichever way it wrote it.
//
// Nothing is guessed from the look of the data. Each way to read it is a [Lane],
// all lanes run side by side, and the caller's own checks pick the right one.
// Soft values are worked out only for the stretches that the caller cuts out.
//
// A wrong lane can come close. Where packed data starts one bit off a byte, the other
// packed lane, mirrored, has seven bits of eight right; and text without spaces reads
// as Unpacked. A caller with a strong code should take the reading with the fewest errors.
package sync

import "github.com/imgmux/imgmux/internal/link/signal"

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
	Kind signal.Form
	Turn
}

// String describes the form to people.
func (f Form) String() string {
	text := f.Kind.Description()
	if f.Mirrored {
		text += ", sent low bit first"
	}
	if f.Inverted {
		text += ", inverted"
	}
	return text
}
