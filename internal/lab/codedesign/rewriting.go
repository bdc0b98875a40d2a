package codedesign

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/vlrs"
)

// Rewriting describes a variable-length rewriting system.
type Rewriting struct {
	Rules             []Rule   `json:"rules"`
	Termination       string   `json:"termination"`
	TerminationSent   bool     `json:"termination_sent"`
	SuffixConstrained bool     `json:"suffix_constrained"`
	ZeroShare         *float64 `json:"zero_share,omitempty"` // of the bits of a long message
	// Backward holds the inverted rules, in which Input comes before Symbol.
	Backward []Rule `json:"backward,omitempty"`

	decoder *vlrs.System // reversed, once Backward is set
	names   []string
}

// A Rule rewrites Symbol and the bits Input that follow it as Output.
type Rule struct {
	Symbol string   `json:"symbol"`
	Input  string   `json:"input"`
	Output string   `json:"output"`
	Share  *float64 `json:"share,omitempty"` // of the rules applied to a long message
}

// Left returns what the rule rewrites.
func (r Rule) Left(inverted bool) string {
	if inverted {
		return strings.TrimSpace(r.Input + " " + r.Symbol)
	}
	return strings.TrimSpace(r.Symbol + " " + r.Input)
}

// A lexicographic system has 2^k rules for a longest codeword of k bits.
const maxLexicographicLength = 18

func designLexicographic(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
	return b.construct(vlrs.Lexicographic, probs, maxLexicographicLength)
}

// A mirror rule's output is one bit longer than its codeword.
const maxMirrorLength = 55

func designMirror(_ context.Context, b *Book, probs []float64, o Options) (float64, error) {
	if o.Words == nil {
		return b.construct(vlrs.Mirror, probs, maxMirrorLength)
	}
	if err := checkWordCount(o.Words, probs); err != nil {
		return 0, err
	}
	words, err := entropy.ParseWords(o.Words...)
	if err != nil {
		return 0, err
	}
	code, err := entropy.NewCode(words)
	if err != nil {
		return 0, err
	}
	return b.constructFrom(vlrs.Mirror, code, probs)
}

// maxRunPeriod keeps a run-length system small enough to read and to analyse.
const maxRunPeriod = 256

// designRunLength tries the periods round Golomb's for the likeliest symbol.
func designRunLength(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
	common := slices.Index(probs, slices.Max(probs))
	rest := slices.Clone(probs)
	if rest[common] = 0; slices.Max(rest) == 0 {
		return b.construct(vlrs.Lexicographic, probs, 1) // runs need a symbol to end them; this is a → 0
	}
	others, err := limitedHuffman(rest, maxMirrorLength-bits.Len(maxRunPeriod))
	if err != nil {
		return 0, err
	}
	golomb := int(min(1/math.Abs(math.Log2(probs[common])), maxRunPeriod-1))
	var best *vlrs.System
	least := math.Inf(1)
	for period := max(golomb-1, 1); period <= golomb+1; period++ {
		system, err := vlrs.RunLength(uint16(common), period, others)
		if err != nil {
			return 0, err
		}
		meanLength, err := system.MeanLength(probs)
		if err != nil {
			return 0, err
		}
		if meanLength < least {
			best, least = system, meanLength
		}
	}
	b.setRules(best, b.blocks.Names)
	return b.analyseRules(best, probs)
}

// construct describes the system that build makes of the source's Huffman code.
func (b *Book) construct(build func(*entropy.Code) (*vlrs.System, error), probs []float64, maxLength int) (float64, error) {
	code, err := limitedHuffman(probs, maxLength)
	if err != nil {
		return 0, err
	}
	return b.constructFrom(build, code, probs)
}

func (b *Book) constructFrom(build func(*entropy.Code) (*vlrs.System, error), code *entropy.Code, probs []float64) (float64, error) {
	system, err := build(code)
	if err != nil {
		return 0, err
	}
	b.setRules(system, b.blocks.Names)
	if meanLength, err := b.analyseRules(system, probs); err == nil {
		return meanLength, nil
	}
	// The system has too many states to analyse, but both constructions keep the code's length.
	return entropy.MeanLength(probs, code.Lengths()), nil
}

func (b *Book) setRules(system *vlrs.System, names []string) {
	termination, sent := system.Termination()
	b.Rewriting = &Rewriting{Termination: termination.String(), TerminationSent: sent, SuffixConstrained: system.SuffixConstrained()}
	rules := system.Rules()
	b.Rewriting.Rules = make([]Rule, len(rules))
	for i, rule := range rules {
		b.Rewriting.Rules[i] = Rule{Symbol: names[rule.Symbol], Input: rule.Input.String(), Output: rule.Output.String()}
	}
	b.coder, b.Rewriting.decoder, b.Rewriting.names = system, system, names
}

// TurnRound makes a rewriting system decode from the last bit to the first, and lists its inverted rules.
func (b *Book) TurnRound() error {
	r := b.Rewriting
	reversed, err := r.decoder.Reversed()
	if err != nil {
		return err
	}
	shares := map[string]*float64{}
	for _, rule := range r.Rules {
		shares[turned(rule.Output)] = rule.Share
	}
	for _, rule := range reversed.Rules() {
		output := rule.Output.String()
		r.Backward = append(r.Backward, Rule{r.names[rule.Symbol], output[:rule.Input.Len], output, shares[output]})
	}
	slices.SortStableFunc(r.Backward, func(a, b Rule) int { return strings.Compare(a.Input, b.Input) })
	b.coder, b.backward, r.decoder = backwardCoder{r.decoder}, true, reversed
	return nil
}

func turned(word string) string {
	letters := []byte(word)
	slices.Reverse(letters)
	return string(letters)
}

type backwardCoder struct{ *vlrs.System }

func (c backwardCoder) Decode(r *bitstream.Reader, dst []uint16) {
	_ = c.DecodeBackward(r, dst) // TurnRound has seen that it can
}

func (b *Book) analyseRules(system *vlrs.System, probs []float64) (meanLength float64, err error) {
	shares, err := system.RuleLaw(probs)
	if err != nil {
		return 0, err
	}
	for i := range shares {
		b.Rewriting.Rules[i].Share = &shares[i]
	}
	if meanLength, err = system.MeanLength(probs); err != nil || meanLength == 0 {
		return 0, err
	}
	zeroShare, err := system.ZeroShare(probs)
	b.Rewriting.ZeroShare = &zeroShare
	return meanLength, err
}

// DescribeRules returns the book of a user's own rewriting system, on a source if that is not nil.
// The source's symbols are the rules' by name if it has names, or else in order.
func DescribeRules(ctx context.Context, system *vlrs.System, source *Source) (*Book, error) {
	names := make([]string, system.Alphabet())
	for symbol := range names {
		if names[symbol] = system.Name(uint16(symbol)); strings.ContainsFunc(names[symbol], unprintable) {
			return nil, fmt.Errorf("the name %.40q is not printable UTF-8", names[symbol])
		}
	}
	if source == nil {
		uniform := namesOnly(names)
		b := &Book{Family: "vlrs", Block: 1, Radix: 2, source: uniform, blocks: uniform}
		b.setRules(system, names)
		return b, nil
	}
	if len(source.Probs) != len(names) {
		return nil, fmt.Errorf("the rules have %d symbols but the source has %d", len(names), len(source.Probs))
	}
	source, err := source.align(names)
	if err != nil {
		return nil, err
	}
	analyse := func(_ context.Context, b *Book, probs []float64, _ Options) (float64, error) {
		b.setRules(system, source.Names)
		return b.analyseRules(system, probs)
	}
	return Family{"vlrs", analyse}.Design(ctx, source, Options{Block: 1})
}
