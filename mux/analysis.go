package mux

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/imgmux/imgmux/entropy"
)

// MeanLength returns the mean description length ĥ of a high-priority source
// (Eq. 10): c less the bits that an index can hold, on average. It fails if a
// symbol of positive weight has no class.
func (m *Code) MeanLength(weights []float64) (float64, error) {
	mu, err := m.pmf(weights)
	if err != nil {
		return 0, err
	}
	length := 0.0
	for _, symbol := range m.order {
		length += mu[symbol] * (float64(m.c) - math.Log2(float64(m.classes[symbol].size)))
	}
	return length, nil
}

// MeanCapacity returns the low-priority bits that a symbol carries on average,
// in a long run. It is c − ĥ, less the overhead of the transformations (Eq. 15)
// in a [Constrained] code.
func (m *Code) MeanCapacity(weights []float64) (float64, error) {
	if m.kind == Exact {
		length, err := m.MeanLength(weights)
		if err != nil {
			return 0, err
		}
		return float64(m.c) - length, nil
	}
	twos, threes, fives, err := m.meanDigits(weights)
	const run = 1 << 25 // the longest whose capacity fits 32 bits
	digits := digitCounts{threes: int(threes * run), fives: int(fives * run)}
	return twos + float64(digits.capacity())/run, err
}

// BestCapacity is [Code.MeanCapacity] for the choice of transformations that
// minimises Eq. 15. The coder makes the greedy choice of Algorithm 3, which can carry less.
func (m *Code) BestCapacity(weights []float64) (float64, error) {
	if m.kind == Exact {
		return m.MeanCapacity(weights)
	}
	twos, threes, fives, err := m.meanDigits(weights)
	return twos + mostBits(threes, fives), err
}

// meanDigits returns the binary, ternary and quinary digits in a symbol's index, on average.
func (m *Code) meanDigits(weights []float64) (twos, threes, fives float64, err error) {
	mu, err := m.pmf(weights)
	if err != nil {
		return 0, 0, 0, err
	}
	for symbol, cl := range m.classes {
		twos += mu[symbol] * float64(cl.twos)
		threes += mu[symbol] * float64(cl.threes)
		fives += mu[symbol] * float64(cl.fives)
	}
	return twos, threes, fives, nil
}

// SER returns the exact symbol error rate of the high-priority source on a
// binary symmetric channel (Eq. 24), if the indices are uniform. c must be at most 20.
func (m *Code) SER(weights []float64, ber float64) (float64, error) {
	mu, err := m.pmfOnChannel(weights, ber)
	if err != nil {
		return 0, err
	}
	return m.ser(mu, ber), nil
}

// MSE is like [Code.SER] for the mean squared error, where symbol i stands for values[i].
func (m *Code) MSE(weights, values []float64, ber float64) (float64, error) {
	mu, err := m.pmfOnChannel(weights, ber)
	if err != nil {
		return 0, err
	}
	if err := m.checkValues(values); err != nil {
		return 0, err
	}
	return m.mse(mu, values, ber), nil
}

// FirstDamage returns about how many low-priority bits the codewords carry before
// the first that a binary symmetric channel damages: (c − ĥ)/(c·p), by Section VII.
// That holds while c·p is small. Unless the code is [Binary], the bits of a run are
// not in the order of its codewords, so some of that run's earlier bits are lost too.
func (m *Code) FirstDamage(weights []float64, ber float64) (float64, error) {
	if !(ber > 0 && ber <= 0.5) {
		return 0, fmt.Errorf("mux: the bit error rate %v must be above 0 and at most 0.5", ber)
	}
	length, err := m.MeanLength(weights)
	if err != nil {
		return 0, err
	}
	return (1 - length/float64(m.c)) / ber, nil
}

// pmf normalises weights and checks that the code can send their source.
func (m *Code) pmf(weights []float64) ([]float64, error) {
	if len(weights) != len(m.classes) {
		return nil, fmt.Errorf("mux: %d weights for %d symbols", len(weights), len(m.classes))
	}
	mu, err := entropy.Normalize(weights)
	if err != nil {
		return nil, fmt.Errorf("mux: %w", err)
	}
	for symbol, p := range mu {
		if p > 0 && m.classes[symbol].size == 0 {
			return nil, fmt.Errorf("mux: symbol %d has a weight but no class", symbol)
		}
	}
	return mu, nil
}

func (m *Code) pmfOnChannel(weights []float64, ber float64) ([]float64, error) {
	if !(ber >= 0 && ber <= 0.5) {
		return nil, fmt.Errorf("mux: the bit error rate %v is outside 0 to 0.5", ber)
	}
	if err := checkTableBits(m.c); err != nil {
		return nil, err
	}
	return m.pmf(weights)
}

func (m *Code) checkValues(values []float64) error {
	if len(values) != len(m.classes) {
		return fmt.Errorf("mux: %d values for %d symbols", len(values), len(m.classes))
	}
	for symbol, v := range values {
		if !(math.Abs(v) <= 1e100) {
			return fmt.Errorf("mux: symbol %d has the value %v, which is NaN or beyond ±1e100", symbol, v)
		}
	}
	return nil
}

// mse expands E(v(X) − v(Y))², so that Eq. 24 needs only the means of v(Y) and
// v(Y)² given each word: two passes of the channel, and not 4^c terms.
func (m *Code) mse(mu, values []float64, ber float64) float64 {
	centre := 0.0 // taken off the values, lest a large mean cancel the result
	for symbol, p := range mu {
		centre += p * values[symbol]
	}
	mean, meanSquare := make([]float64, 1<<m.c), make([]float64, 1<<m.c)
	for word := range mean {
		v := values[m.Symbol(uint32(word))] - centre
		mean[word], meanSquare[word] = v, v*v
	}
	throughChannel(mean, ber)
	throughChannel(meanSquare, ber)
	total := 0.0
	for symbol, cl := range m.classes {
		v := values[symbol] - centre
		for q := range cl.size {
			word := m.word(cl.first + q)
			total += mu[symbol] / float64(cl.size) * (v*v - 2*v*mean[word] + meanSquare[word]) // Eq. 22
		}
	}
	return max(0, total)
}

// ser sums Eq. 24 class by class, over the words that decode to the class's own symbol.
func (m *Code) ser(mu []float64, ber float64) float64 {
	regions := make([][]uint32, len(m.classes))
	for word := range uint32(1) << m.c {
		symbol := m.Symbol(word)
		regions[symbol] = append(regions[symbol], word)
	}
	byDistance := patternProbabilities(m.c, ber)
	var field []float64
	right := 0.0
	for _, symbol := range m.order {
		cl, region, stays := m.classes[symbol], regions[symbol], 0.0
		// Small classes are cheaper pair by pair, large ones by a pass of the channel.
		if int64(cl.size)*int64(len(region)) < int64(m.c)<<m.c {
			for q := range cl.size {
				sent := m.word(cl.first + q)
				for _, received := range region {
					stays += byDistance[bits.OnesCount32(sent^received)]
				}
			}
		} else {
			field, _ = extend(field[:0], 1<<m.c)
			clear(field)
			for _, received := range region {
				field[received] = 1
			}
			throughChannel(field, ber)
			for q := range cl.size {
				stays += field[m.word(cl.first+q)]
			}
		}
		right += mu[symbol] * stays / float64(cl.size)
	}
	return max(0, 1-right)
}

// patternProbabilities returns P(y|x) by the Hamming distance of x and y.
func patternProbabilities(c int, ber float64) []float64 {
	p := make([]float64, c+1)
	for errors := range p {
		p[errors] = math.Pow(ber, float64(errors)) * math.Pow(1-ber, float64(c-errors))
	}
	return p
}

// throughChannel replaces f(x) by Σ P(y|x)·f(y). The bits flip independently,
// so it mixes the words one bit at a time, in c·2^c steps.
func throughChannel(f []float64, ber float64) {
	for bit := 1; bit < len(f); bit *= 2 {
		for block := 0; block < len(f); block += 2 * bit {
			zeros, ones := f[block:block+bit], f[block+bit:block+2*bit]
			for i := range zeros {
				flow := ber * (ones[i] - zeros[i])
				zeros[i] += flow
				ones[i] -= flow
			}
		}
	}
}
