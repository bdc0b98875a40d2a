package arith

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
)

// Adaptive is an arithmetic code that learns the pmf as it goes, so none has to
// be sent. A symbol seen c times in n has the probability (c + ½)/(n + alphabet/2),
// the Krichevsky-Trofimov estimate; learning costs about ½·log₂ n bits for each
// letter of the alphabet. Every message starts afresh, so an Adaptive is safe
// for concurrent use.
// The zero Adaptive has no symbols: it encodes none and decodes zeros.
type Adaptive struct {
	alphabet int
	limit    uint32 // the total at which all frequencies are halved
}

// NewAdaptive returns the adaptive code for an alphabet of the given size.
func NewAdaptive(alphabet int) (*Adaptive, error) {
	if alphabet < 1 || alphabet > entropy.MaxSymbols {
		return nil, fmt.Errorf("arith: the alphabet must have 1 to %d symbols, not %d", entropy.MaxSymbols, alphabet)
	}
	return &Adaptive{alphabet: alphabet, limit: maxTotal}, nil
}

// Encode appends one message; an empty one takes no bits.
// After an error, w holds a part of the message.
func (a *Adaptive) Encode(w *bitstream.Writer, symbols []uint16) error {
	if len(symbols) == 0 {
		return nil
	}
	model := a.newModel()
	out, e := output{w: w}, encoder{width: fullWidth}
	for i, symbol := range symbols {
		if int(symbol) >= a.alphabet {
			return impossibleSymbol(symbol, i)
		}
		e = e.narrow(e.width/uint64(model.total), model.start(int(symbol)), model.sizes[symbol])
		for e.width < minWidth {
			e = e.shift(&out)
		}
		model.observe(int(symbol))
	}
	e.finish(&out)
	return nil
}

// Decode reads a message of len(dst) symbols, whatever r holds.
// After an undamaged message, r stands at the first bit that follows it.
func (a *Adaptive) Decode(r *bitstream.Reader, dst []uint16) {
	if len(dst) == 0 || a.alphabet == 0 {
		clear(dst)
		return
	}
	model := a.newModel()
	d := newDecoder(r)
	for i := range dst {
		unit := d.width / uint64(model.total)
		symbol, start := model.owner(d.target(unit, model.total))
		d = d.narrow(unit, start, model.sizes[symbol])
		for d.width < minWidth {
			d = d.shift(r)
		}
		model.observe(symbol)
		dst[i] = uint16(symbol)
	}
	d.finish(r)
}

// frequencies holds 2c+1 for each symbol, with their sums in a Fenwick tree.
type frequencies struct {
	sizes        []uint32
	sums         []uint32 // sums[i] adds up the i&-i sizes before symbol i
	total, limit uint32
}

func (a *Adaptive) newModel() *frequencies {
	f := &frequencies{sizes: slices.Repeat([]uint32{1}, a.alphabet), sums: make([]uint32, a.alphabet+1), limit: a.limit}
	f.halve()
	return f
}

// halve halves the frequencies, rounding up, and computes the sums again.
func (f *frequencies) halve() {
	clear(f.sums)
	f.total = 0
	for symbol, size := range f.sizes {
		f.sizes[symbol] = 0
		f.add(symbol, (size+1)/2)
	}
}

func (f *frequencies) add(symbol int, amount uint32) {
	f.sizes[symbol] += amount
	f.total += amount
	for i := symbol + 1; i < len(f.sums); i += i & -i {
		f.sums[i] += amount
	}
}

func (f *frequencies) observe(symbol int) {
	if f.add(symbol, 2); f.total >= f.limit {
		f.halve()
	}
}

func (f *frequencies) start(symbol int) uint32 {
	var sum uint32
	for i := symbol; i > 0; i &= i - 1 {
		sum += f.sums[i]
	}
	return sum
}

// owner returns the symbol that owns a unit below f.total, and its first unit.
func (f *frequencies) owner(unit uint32) (symbol int, start uint32) {
	for step := 1 << (bits.Len(uint(len(f.sizes))) - 1); step > 0; step /= 2 {
		if next := symbol + step; next < len(f.sums) && start+f.sums[next] <= unit {
			symbol, start = next, start+f.sums[next]
		}
	}
	return symbol, start
}
