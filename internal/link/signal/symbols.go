package signal

import (
	"encoding/binary"
	"math"
)

// Symbols are complex baseband channel symbols. One that is NaN did not arrive.
type Symbols []complex64

// SymbolBytes is the length of a stored symbol: a little-endian float32 for I, and one for Q.
const SymbolBytes = 2 * floatBytes

func (s Symbols) Stored() []byte {
	data := make([]byte, 0, SymbolBytes*len(s))
	for _, z := range s {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(real(z)))
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(imag(z)))
	}
	return data
}

// Hypotheses returns none, since only a demodulator makes bits of symbols.
func (Symbols) Hypotheses() []*Hypothesis { return nil }

// ParseSymbols undoes Stored. It ignores a last symbol that is cut short.
func ParseSymbols(data []byte) Symbols {
	s := make(Symbols, len(data)/SymbolBytes)
	for i := range s {
		s[i] = complex(readFloat(data[SymbolBytes*i:]), readFloat(data[SymbolBytes*i+floatBytes:]))
	}
	return s
}

// MayHoldSymbols reports whether nearly all of data reads as floats that a receiver could have
// written, or as NaN. Of random bytes, two in three do not.
func MayHoldSymbols(data []byte) bool {
	const samples, least, most = 1024, 1e-15, 1e15
	count, wild := len(data)/floatBytes, 0
	for i := range min(count, samples) {
		x := math.Abs(float64(readFloat(data[floatBytes*(i*max(1, count/samples)):])))
		if x > most || x < least && x > 0 {
			wild++
		}
	}
	return count > 1 && 4*wild < min(count, samples)
}

// Power returns |z|².
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Finite reports whether z is a number that arrived.
func Finite(z complex64) bool { return Power(complex128(z)) <= math.MaxFloat64 }
