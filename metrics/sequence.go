package metrics

import "math/bits"

// SymbolErrorRate returns the share of the sent symbols that were not received
// at their place. Missing symbols are errors and surplus ones are ignored.
// It is 0 if nothing was sent.
func SymbolErrorRate(sent, received []uint16) float64 {
	if len(sent) == 0 {
		return 0
	}
	common := min(len(sent), len(received))
	wrong := len(sent) - common
	for i := range common {
		if sent[i] != received[i] {
			wrong++
		}
	}
	return float64(wrong) / float64(len(sent))
}

// BitErrorRate is [SymbolErrorRate] for the bits of two byte strings.
func BitErrorRate(sent, received []byte) float64 {
	if len(sent) == 0 {
		return 0
	}
	common := min(len(sent), len(received))
	wrong := 8 * int64(len(sent)-common)
	for i := range common {
		wrong += int64(bits.OnesCount8(sent[i] ^ received[i]))
	}
	return float64(wrong) / (8 * float64(len(sent)))
}

// Levenshtein returns the least number of insertions, deletions and
// substitutions that turn a into b. Unlike [SymbolErrorRate], it does not blame
// a decoder for symbols that are right but shifted.
//
// It takes about len(a)·len(b)/64 steps, by Myers's bit-vector method (1999).
func Levenshtein(a, b []uint16) int {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	var largest uint16
	for _, symbol := range a {
		largest = max(largest, symbol)
	}
	matches := make([]uint64, int(largest)+1)

	// The dynamic program's table has a row for each symbol of a. Its first row is 0, 1, 2…,
	// and each block of 64 rows turns the horizontal deltas above it into those below.
	deltas := make([]delta, len(b))
	for j := range deltas {
		deltas[j].up = 1
	}
	for top := 0; top < len(a); top += 64 {
		advanceBlock(a[top:min(top+64, len(a))], b, deltas, matches)
	}
	distance := len(a)
	for _, s := range deltas {
		distance += int(s.up) - int(s.down)
	}
	return distance
}

// A delta is the difference between a cell and its left neighbour: +1, 0 or −1.
type delta struct{ up, down uint8 }

// advanceBlock is Myers's routine of that name, run over all of b. It takes and leaves matches zeroed.
func advanceBlock(block, b []uint16, deltas []delta, matches []uint64) {
	for i, symbol := range block {
		matches[symbol] |= 1 << i
	}
	lastRow := uint(len(block)-1) % 64
	// Bit i says that the cell in row i is one more, or one less, than that above it.
	columnUp, columnDown := ^uint64(0), uint64(0)
	for j, symbol := range b {
		var equal uint64
		if int(symbol) < len(matches) {
			equal = matches[symbol]
		}
		above := deltas[j]
		vertical := equal | columnDown
		equal |= uint64(above.down)
		horizontal := ((equal&columnUp + columnUp) ^ columnUp) | equal
		rowUp, rowDown := columnDown|^(horizontal|columnUp), columnUp&horizontal
		deltas[j] = delta{uint8(rowUp >> lastRow & 1), uint8(rowDown >> lastRow & 1)}
		rowUp, rowDown = rowUp<<1|uint64(above.up), rowDown<<1|uint64(above.down)
		columnUp, columnDown = rowDown|^(vertical|rowUp), rowUp&vertical
	}
	for _, symbol := range block {
		matches[symbol] = 0
	}
}
