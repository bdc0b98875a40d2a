package mux

// A transformation turns a number of `bits` bits into `threes` ternary and
// `fives` quinary digits (Section IV-B).
type transformation struct{ bits, threes, fives int }

// transformations are T₁ to T₁₇ of Table IV, by rising overhead. T₀, which
// passes a bit through, needs no entry.
var transformations = [...]transformation{
	{15, 8, 1}, {21, 3, 7}, {19, 12, 0}, {25, 7, 6}, {24, 2, 9}, {14, 3, 4},
	{18, 7, 3}, {27, 1, 11}, {17, 2, 6}, {30, 0, 13}, {20, 1, 8}, {11, 7, 0},
	{23, 0, 10}, {6, 1, 2}, {3, 2, 0}, {2, 0, 1}, {1, 1, 0},
}

// digitCounts are the numbers of binary, ternary and quinary digits in the
// indices of a run of symbols: the paper's d.
type digitCounts struct{ twos, threes, fives int }

// A digitTally holds a symbol's digitCounts in fields of tallyBits bits, so
// that one addition sums all three.
type digitTally uint64

const (
	tallyBits    = 21
	tallySymbols = 1 << tallyBits / 32 // a symbol has fewer than 32 digits
)

func newDigitTally(cl class) digitTally {
	return digitTally(cl.twos) | digitTally(cl.threes)<<tallyBits | digitTally(cl.fives)<<(2*tallyBits)
}

func (m *Code) countDigits(symbols []uint16) (d digitCounts) {
	const mask = 1<<tallyBits - 1
	tallies := m.digits
	for len(symbols) > 0 {
		n := min(len(symbols), tallySymbols)
		var sum digitTally
		for _, symbol := range symbols[:n] {
			if int(symbol) < len(tallies) {
				sum += tallies[symbol]
			}
		}
		d.twos += int(sum & mask)
		d.threes += int(sum >> tallyBits & mask)
		d.fives += int(sum >> (2 * tallyBits))
		symbols = symbols[n:]
	}
	return d
}

// algorithm3 returns how many times each transformation is applied: the paper's g.
func (d digitCounts) algorithm3() (uses [len(transformations)]int) {
	for z, t := range transformations {
		switch {
		case d.threes < t.threes || d.fives < t.fives:
			continue
		case t.fives == 0:
			uses[z] = d.threes / t.threes
		case t.threes == 0:
			uses[z] = d.fives / t.fives
		default:
			uses[z] = min(d.threes/t.threes, d.fives/t.fives)
		}
		d.threes -= uses[z] * t.threes
		d.fives -= uses[z] * t.fives
	}
	return uses
}

// capacity returns the number of bits that fill the digits.
func (d digitCounts) capacity() int {
	total := d.twos
	for z, uses := range d.algorithm3() {
		total += uses * transformations[z].bits
	}
	return total
}
