package codedesign

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/mux"
)

func (b *Book) explainMessage() error {
	var blocks []uint16
	var lowPriority string
	switch m, d := b.Message, b.Decoded; {
	case m != nil:
		blocks, lowPriority = m.blocks, m.LowPriority
	case d == nil:
		return fmt.Errorf("the work of %s lies in coding, so give --message or --decode", b.Family)
	case !d.Valid && b.Family != "arith":
		return errors.New("no message has these bits; without --steps you see what the decoder makes of them")
	default:
		blocks, lowPriority = d.blocks, d.LowPriority
	}
	switch {
	case len(blocks) > mostStepSymbols:
		return fmt.Errorf("the message has %d symbols; steps are shown for up to %d", len(blocks), mostStepSymbols)
	case len(blocks) == 0:
		return nil
	case b.Rewriting != nil:
		return b.explainRewrites(blocks)
	case b.Mux != nil:
		return b.explainMultiplexing(blocks, lowPriority)
	}
	return b.explainIntervals(blocks)
}

// A Narrowing is the interval [Low, High) after a symbol, in decimals.
type Narrowing struct {
	Symbol string `json:"symbol"`
	Low    string `json:"low"`
	High   string `json:"high"`
	Width  string `json:"width"`
	// Place is where the decoded value lies in the interval before, from 0 to 1. It selects the symbol.
	Place *float64 `json:"place,omitempty"`
}

func (b *Book) explainIntervals(blocks []uint16) error {
	exact, err := arith.NewExact(b.blocks.exactWeights())
	if err != nil {
		return err
	}
	intervals := make([]arith.Interval, len(blocks)+1)
	for t := range intervals {
		if intervals[t], err = exact.Encode(blocks[:t]); err != nil {
			return err
		}
	}
	decimals := decimalsFor(intervals[len(blocks)])
	decimal := func(x *big.Rat) string {
		return strings.TrimSuffix(strings.TrimRight(x.FloatString(decimals), "0"), ".")
	}
	for t, block := range blocks {
		before, after := intervals[t], intervals[t+1]
		step := Narrowing{Symbol: b.blocks.Names[block], Low: decimal(after.Low), High: decimal(after.High)}
		step.Width = new(big.Float).SetRat(widthOf(after)).Text('g', 4)
		if d := b.Decoded; d != nil && d.value != nil {
			offset := new(big.Rat).Sub(d.value, before.Low)
			place, _ := offset.Quo(offset, widthOf(before)).Float64()
			step.Place = &place
		}
		b.Steps.Intervals = append(b.Steps.Intervals, step)
	}
	return nil
}

// A Rewrite applies a rule to its symbol, which follows the symbols Waiting.
// The bits after the symbol are Before, and the bits then are After.
type Rewrite struct {
	Rule    Rule     `json:"rule"`
	Waiting []string `json:"waiting"`
	Before  string   `json:"before"`
	After   string   `json:"after"`
}

// explainRewrites relies on the encoder's working from the last symbol: its bits at any moment are the coding of an end of the message.
func (b *Book) explainRewrites(blocks []uint16) error {
	r, names := b.Rewriting, b.namesOf(blocks)
	system := b.coder.(interface{ Delimited() *vlrs.System }).Delimited()
	rulesOf := map[string][]Rule{}
	for _, rule := range r.Rules {
		rulesOf[rule.Symbol] = append(rulesOf[rule.Symbol], rule)
	}
	before := r.Termination
	for t, name := range slices.Backward(names) {
		var w bitstream.Writer
		if err := system.Encode(&w, blocks[t:]); err != nil {
			return err
		}
		rule := rulesOf[name][slices.IndexFunc(rulesOf[name], func(rule Rule) bool { return strings.HasPrefix(before, rule.Input) })]
		rule.Share = nil
		b.Steps.Rewrites = append(b.Steps.Rewrites, Rewrite{rule, names[:t], before, w.String()})
		before = w.String()
	}
	if b.Decoded != nil {
		slices.Reverse(b.Steps.Rewrites)
	}
	return nil
}

func (b *Book) namesOf(blocks []uint16) []string {
	names := make([]string, len(blocks))
	for t, block := range blocks {
		names[t] = b.blocks.Names[block]
	}
	return names
}

// Multiplexing is how the low-priority bits chose a word from each symbol's class.
type Multiplexing struct {
	Transformations []Transformation `json:"transformations,omitempty"`
	// Product is the paper's Λ, the product of the class sizes of an exact code.
	Product string   `json:"product,omitempty"`
	Choices []Choice `json:"choices"`
}

// Digits are in the bases 2, 3 and 5.
type Digits struct {
	Binary  string `json:"binary,omitempty"`
	Ternary string `json:"ternary,omitempty"`
	Quinary string `json:"quinary,omitempty"`
}

// A Transformation is a use of T_Number, which turns Bits into digits.
type Transformation struct {
	Number int    `json:"number"`
	Bits   string `json:"bits"`
	Digits
}

// A Choice is the word of index q in a class. The index is made of Digits or,
// in an exact code, is Gamma modulo the size.
type Choice struct {
	Symbol string `json:"symbol"`
	Class  *Class `json:"class"`
	Digits
	Gamma    string `json:"gamma,omitempty"`
	Index    int    `json:"index"`
	Codeword string `json:"codeword"`
}

// explainMultiplexing reads the indices, and all that leads to them, from the encoder's own words.
func (b *Book) explainMultiplexing(blocks []uint16, lowPriority string) error {
	code := b.coder.(*muxCoder).code
	words, err := code.Multiplex(nil, blocks, readerOf(lowPriority, 1))
	if err != nil {
		return err
	}
	m := &Multiplexing{Choices: make([]Choice, len(blocks))}
	gamma, product := new(big.Int), big.NewInt(1)
	var streams Digits
	for t, block := range slices.Backward(blocks) {
		first, size := code.Class(block)
		e, c := b.Symbols[block], &m.Choices[t]
		*c = Choice{Symbol: e.Symbol, Class: e.Class, Index: int(words[t] - first), Codeword: fmt.Sprintf("%0*b", code.WordBits(), words[t])}
		if code.Kind() == mux.Exact {
			n := big.NewInt(int64(size))
			c.Gamma, m.Product = gamma.Add(gamma.Mul(gamma, n), big.NewInt(int64(c.Index))).String(), product.Mul(product, n).String()
			continue
		}
		c.Digits = digitsOf(c.Index, size)
		streams = Digits{c.Binary + streams.Binary, c.Ternary + streams.Ternary, c.Quinary + streams.Quinary}
	}
	take := func(stream *string, n int) (head string) {
		head, *stream = (*stream)[:n], (*stream)[n:]
		return head
	}
	for _, t := range code.Transformations(blocks) {
		digits := Digits{take(&streams.Binary, t.Binary), take(&streams.Ternary, t.Ternary), take(&streams.Quinary, t.Quinary)}
		m.Transformations = append(m.Transformations, Transformation{t.Number, take(&lowPriority, t.Bits), digits})
	}
	b.Steps.Multiplexing = m
	return nil
}

// digitsOf splits q = (T·5^e + F)·2^a + B, for a class of 2^a·3^b·5^e words; see [mux.Constrained].
func digitsOf(q, size int) (d Digits) {
	take := func(base int) (digits string) {
		for ; size%base == 0; size, q = size/base, q/base {
			digits = strconv.Itoa(q%base) + digits
		}
		return digits
	}
	d.Binary = take(2)
	d.Quinary = take(5)
	d.Ternary = take(3)
	return d
}
