package arith

import (
	"errors"
	"fmt"
	"math/big"
	"sort"
	"strconv"

	"github.com/imgmux/imgmux/entropy"
)

// Exact is arithmetic coding in fractions, with no rounding. It is for study:
// the fractions grow with the message.
type Exact struct {
	bounds []*big.Rat // symbol s owns [bounds[s], bounds[s+1])
}

// NewExact returns the exact code for a source with the given weights. Each is
// taken as the shortest decimal that prints it, so 0.1 is exactly one tenth.
func NewExact(weights []float64) (*Exact, error) {
	if _, err := entropy.Normalize(weights); err != nil {
		return nil, err
	}
	total := new(big.Rat)
	bounds := []*big.Rat{new(big.Rat)}
	for _, weight := range weights {
		decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(weight, 'g', -1, 64))
		bounds = append(bounds, new(big.Rat).Set(total.Add(total, decimal)))
	}
	for _, bound := range bounds {
		bound.Quo(bound, total)
	}
	return &Exact{bounds}, nil
}

func (e *Exact) probability(symbol int) *big.Rat {
	return new(big.Rat).Sub(e.bounds[symbol+1], e.bounds[symbol])
}

// Encode returns the interval of the values that stand for the symbols.
func (e *Exact) Encode(symbols []uint16) (Interval, error) {
	low, width := new(big.Rat), big.NewRat(1, 1)
	for i, symbol := range symbols {
		if int(symbol)+1 >= len(e.bounds) || e.probability(int(symbol)).Sign() == 0 {
			return Interval{}, impossibleSymbol(symbol, i)
		}
		low.Add(low, new(big.Rat).Mul(width, e.bounds[symbol]))
		width.Mul(width, e.probability(int(symbol)))
	}
	return Interval{Low: low, High: width.Add(low, width)}, nil
}

// Decode fills dst with the symbols that a value in [0, 1) stands for.
func (e *Exact) Decode(value *big.Rat, dst []uint16) error {
	if value == nil || e.bounds == nil {
		return errors.New("arith: decoding needs a value and a code from NewExact")
	}
	if value.Sign() < 0 || value.Cmp(big.NewRat(1, 1)) >= 0 {
		return fmt.Errorf("arith: the value %s is outside [0, 1)", value.RatString())
	}
	rest := new(big.Rat).Set(value)
	for i := range dst {
		symbol := sort.Search(len(e.bounds), func(s int) bool { return e.bounds[s].Cmp(rest) > 0 }) - 1
		rest.Sub(rest, e.bounds[symbol]).Quo(rest, e.probability(symbol))
		dst[i] = uint16(symbol)
	}
	return nil
}

// An Interval is [Low, High), within [0, 1).
type Interval struct{ Low, High *big.Rat }

// Bits returns the shortest binary fraction in the interval, as the digits after
// the point; ok is false if the interval is empty. Unlike a message from
// [Static.Encode], these digits decode rightly only when zeros follow them.
func (v Interval) Bits() (digits string, ok bool) {
	if v.Low == nil || v.High == nil || v.Low.Cmp(v.High) >= 0 {
		return "", false
	}
	if v.Low.Sign() == 0 {
		return "", true
	}
	// A fraction of n digits is also one of n+1, so the least n can be bisected.
	width := new(big.Rat).Sub(v.High, v.Low)
	n := sort.Search(width.Denom().BitLen(), func(n int) bool {
		scale := new(big.Int).Lsh(big.NewInt(1), uint(n))
		return new(big.Rat).SetFrac(v.roundLowUp(n), scale).Cmp(v.High) < 0
	})
	return fmt.Sprintf("%0*b", n, v.roundLowUp(n)), true
}

// roundLowUp returns ⌈Low·2ⁿ⌉.
func (v Interval) roundLowUp(n int) *big.Int {
	x := new(big.Int).Lsh(v.Low.Num(), uint(n))
	x.Add(x, v.Low.Denom()).Sub(x, big.NewInt(1))
	return x.Div(x, v.Low.Denom())
}
