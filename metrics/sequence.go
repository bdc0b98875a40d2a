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

	// The table of distances has a row for each symbol of a. Its first row is
	// 0, 1, 2…, and each band of 64 rows turns the steps above it into those below.
	steps := make([]step, len(b))
	for j := range steps {
		steps[j].up = 1
	}
	for top := 0; top < len(a); top += 64 {
		crossBand(a[top:min(top+64, len(a))], b, steps, matches)
	}
	distance := len(a)
	for _, s := range steps {
		distance += int(s.up) - int(s.down)
	}
	return distance
}

// A step is the difference between a cell and its left neighbour: +1, 0 or −1.
type step struct{ up, down uint8 }

// crossBand carries steps across the rows of band. It takes and leaves matches zeroed.
func crossBand(band, b []uint16, steps []step, matches []uint64) {
	for i, symbol := range band {
		matches[symbol] |= 1 << i
	}
	lastRow := uint(len(band)-1) % 64
	// Bit i says that the cell in row i is one more, or one less, than that above it.
	columnUp, columnDown := ^uint64(0), uint64(0)
	for j, symbol := range b {
		var equal uint64
		if int(symbol) < len(matches) {
			equal = matches[symbol]
		}
		above := steps[j]
		vertical := equal | columnDown
		equal |= uint64(above.down)
		horizontal := ((equal&columnUp + columnUp) ^ columnUp) | equal
		rowUp, rowDown := columnDown|^(horizontal|columnUp), columnUp&horizontal
		steps[j] = step{uint8(rowUp >> lastRow & 1), uint8(rowDown >> lastRow & 1)}
		rowUp, rowDown = rowUp<<1|uint64(above.up), rowDown<<1|uint64(above.down)
		columnUp, columnDown = rowDown|^(vertical|rowUp), rowUp&vertical
	}
	for _, symbol := range band {
		matches[symbol] = 0
	}
}
