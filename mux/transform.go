package mux

import (
	"slices"

	"github.com/imgmux/imgmux/bitstream"
)

// This file holds the transformations of Table IV, and Algorithm 3, which chooses among them.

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

func (d digitCounts) plus(tally digitTally) digitCounts {
	const mask = 1<<tallyBits - 1
	return digitCounts{
		twos:   d.twos + int(tally&mask),
		threes: d.threes + int(tally>>tallyBits&mask),
		fives:  d.fives + int(tally>>(2*tallyBits)),
	}
}

func (m *Code) countDigits(symbols []uint16) (d digitCounts) {
	for part := range slices.Chunk(symbols, tallySymbols) {
		d = d.plus(sumTallies(part, m.tallies))
	}
	return d
}

func sumTallies(symbols []uint16, tallies []digitTally) (sum digitTally) {
	for _, symbol := range symbols {
		if int(symbol) < len(tallies) {
			sum += tallies[symbol]
		}
	}
	return sum
}

// algorithm3 returns how many times each transformation is applied: the paper's g.
func (d digitCounts) algorithm3() (uses [len(transformations)]int) {
	for z, t := range &transformations {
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

// A Transformation is one use of T_Number of Table IV. It turns Bits low-priority
// bits into so many binary, ternary and quinary digits.
type Transformation struct{ Number, Bits, Binary, Ternary, Quinary int }

// Transformations returns those that [Code.Multiplex] applies for a run of symbols,
// in order. The uses of T₀ count as one. An [Exact] code has none.
func (m *Code) Transformations(symbols []uint16) (applied []Transformation) {
	d := m.countDigits(symbols)
	if d.twos > 0 {
		applied = append(applied, Transformation{Bits: d.twos, Binary: d.twos})
	}
	for z, uses := range d.algorithm3() {
		t := transformations[z]
		applied = append(applied, slices.Repeat([]Transformation{{z + 1, t.bits, 0, t.threes, t.fives}}, uses)...)
	}
	return applied
}

// mostBits is the capacity at the minimum of Eq. 15, in a run so long that g need not be whole.
// That is a linear programme with two constraints, so some pair of transformations solves it.
func mostBits(threes, fives float64) (most float64) {
	for z, s := range &transformations {
		for _, t := range transformations[:z] {
			determinant := float64(s.threes*t.fives - s.fives*t.threes)
			if determinant == 0 {
				continue
			}
			usesOfS := (threes*float64(t.fives) - fives*float64(t.threes)) / determinant
			usesOfT := (fives*float64(s.threes) - threes*float64(s.fives)) / determinant
			if usesOfS >= 0 && usesOfT >= 0 {
				most = max(most, usesOfS*float64(s.bits)+usesOfT*float64(t.bits))
			}
		}
	}
	return most
}

// apply turns bits into digits, `uses` times.
func (t transformation) apply(uses int, low *bitstream.Reader, s *scratch) {
	byFives, shift := powersOfFive[t.fives], uint(64-t.bits)&63
	for range uses {
		high, rest := byFives.divide(uint32(low.Window() >> shift))
		low.Skip(t.bits)
		if t.threes > 0 {
			s.ternary.write(packTernary(high), uint64(t.threes*ternaryBits))
		}
		if t.fives > 0 {
			s.quinary.write(packQuinary(rest), uint64(t.fives*quinaryBits))
		}
	}
}

// applyT1Thrice makes three applications of T₁ at a time. Algorithm 3 tries T₁
// first, so it does most of the work.
func applyT1Thrice(times int, low *bitstream.Reader, s *scratch) {
	const u, v3, v5 = 15, 8 * ternaryBits, quinaryBits
	for range times {
		window := low.Window()
		low.Skip(3 * u)
		a, b, c := window>>(64-u), window>>(64-2*u)%(1<<u), window>>(64-3*u)%(1<<u)
		s.ternary.write(uint64(base3.packed[a/5])<<(2*v3)|uint64(base3.packed[b/5])<<v3|uint64(base3.packed[c/5]), 3*v3)
		s.quinary.write(a%5<<(2*v5)|b%5<<v5|c%5, 3*v5)
	}
}

// undo turns digits into bits, `uses` times.
func (t transformation) undo(uses int, low *bitstream.Writer, s *scratch) {
	s.numbers = slices.Grow(s.numbers[:0], uses)
	gammas := s.numbers[:uses]
	clear(gammas)
	base3.readAll(&s.ternary, gammas, t.threes)
	base5.readAll(&s.quinary, gammas, t.fives)
	largest := uint32(1)<<t.bits - 1
	for _, gamma := range gammas {
		low.WriteBits(min(gamma, largest), t.bits)
	}
}
