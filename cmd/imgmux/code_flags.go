package main

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"github.com/imgmux/imgmux/mux"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// codeFlags are the flags of "imgmux code".
type codeFlags struct {
	flags                         *pflag.FlagSet
	options                       codedesign.Options
	probs, from, message, muxCode string
	column, words, dot, out       string
	decode, carry                 string
	backward, characters, steps   bool
	flip, count                   int
	ber                           float64
	seed                          uint64
	asJSON                        *bool
}

func addCodeFlags(flags *pflag.FlagSet) *codeFlags {
	f := &codeFlags{flags: flags}
	o := &f.options
	flags.StringVar(&f.probs, "probs", "", "the source: a `LIST` of probabilities or counts")
	flags.StringVar(&f.column, "column", "", "the weights of a table are in this `COLUMN`: its heading, or its number from 1")
	flags.StringVar(&f.from, "from", "", "the source: the byte histogram of `FILE`")
	flags.BoolVar(&f.characters, "characters", false, "with --from: count the characters of a text, and not its bytes")
	flags.IntVar(&o.Block, "block", 1, "code blocks of `K` symbols (a product alphabet)")
	flags.StringVar(&f.message, "message", "", "also encode these `SYMBOLS`, such as a1,a3,a1; with --from, this text")
	flags.IntVar(&f.flip, "flip", 0, "with --message: flip bit `N`, counted from 1, and show what is decoded")
	flags.StringVar(&f.decode, "decode", "", "also decode these `BITS`; with --radix, these letters")
	flags.IntVar(&f.count, "count", 0, "arith, with --decode: the bits hold `N` symbols")
	flags.BoolVar(&f.steps, "steps", false, "show the work, as a textbook does")
	flags.Float64Var(&f.ber, "ber", 0, "also measure the symbol errors at the bit error rate `P`, 0 to 0.5")
	flags.Uint64Var(&f.seed, "seed", 1, "seed `N` of that measurement")
	flags.IntVar(&o.MaxLength, "max-length", entropy.MaxWordLen, "huffman: at most `N` bits in a codeword")
	flags.IntVar(&o.Radix, "radix", 2, "huffman, tcode, classify: `Q` letters in the code's alphabet, 2 to 36")
	flags.DurationVar(&o.Timeout, "timeout", 3*time.Second, "tcode: settle for the best code found in this `TIME`")
	flags.BoolVar(&o.BestSync, "best-sync", false, "tcode: choose the T-prefixes that resynchronise soonest")
	flags.StringVar(&f.words, "words", "", "mirror: mirror the code with these `WORDS`, and not Huffman's")
	flags.BoolVar(&f.backward, "backward", false, "mirror, vlrs: decode from the last bit to the first")
	flags.StringVar(&f.dot, "dot", "", "print only a `DRAWING` for Graphviz: tree or automaton")
	flags.StringVarP(&f.out, "out", "o", "", "with --dot: write the drawing to `FILE`")
	flags.IntVarP(&o.WordBits, "codeword-bits", "c", 16, "mux: `N` bits in a codeword, 1 to 30")
	flags.StringVar(&f.muxCode, "mux-code", mux.Constrained.String(), "mux: `CODE`: constrained, exact or binary")
	flags.StringVar(&f.carry, "carry", "", "mux: the message carries these low-priority `BITS`, and then zeros")
	offer(flags, "mux-code", format.MuxCode.Choices...)
	offer(flags, "dot", "tree", "automaton")
	flags.IntVar(&o.MaxPrime, "max-prime", 5, "mux, constrained: largest prime `F` in a class size, the paper's f_ν: 2, 3 or 5")
	f.asJSON = addJSONFlag(flags)
	return f
}

// check refuses a flag that is out of range, or that the family would ignore.
func (f *codeFlags) check(family string) error {
	is := func(names ...string) bool { return slices.Contains(names, family) }
	for _, flag := range []struct {
		name string
		used bool
	}{
		{"block", !is("classify", "vlrs")},
		{"decode", !is("all")},
		{"count", is("arith")},
		{"carry", is("mux", "all")},
		{"steps", !is("fixed", "hu-tucker", "all", "classify")},
		{"max-length", is("huffman", "all")},
		{"radix", is("huffman", "tcode", "classify")},
		{"best-sync", is("tcode")},
		{"words", is("mirror")},
		{"backward", is("mirror", "vlrs")},
		{"dot", !is("arith", "mux", "all")},
		{"timeout", is("tcode", "all")},
		{"codeword-bits", is("mux", "all")},
		{"mux-code", is("mux", "all")},
		{"max-prime", is("mux", "all")},
	} {
		if f.flags.Changed(flag.name) && !flag.used {
			return usagef("--%s has no effect on %s", flag.name, family)
		}
	}
	kinds := []mux.Kind{mux.Constrained, mux.Exact, mux.Binary}
	kind := slices.IndexFunc(kinds, func(k mux.Kind) bool { return strings.EqualFold(k.String(), f.muxCode) })
	if kind < 0 {
		return usagef("--mux-code is %q; it must be constrained, exact or binary", f.muxCode)
	}
	f.options.Kind, f.options.Explained, f.options.Drawn = kinds[kind], f.steps, f.dot != ""
	if f.given("ber") && !f.given("probs", "from") && !is("classify") {
		return usagef("--ber needs a source: --probs LIST or --from FILE")
	}
	if is("arith") && f.given("decode") && f.count < 1 {
		return usagef("--decode needs a positive --count N, as the bits of arith do not say how many symbols they hold")
	}
	return f.checkValues()
}

// given reports whether any of the flags is.
func (f *codeFlags) given(names ...string) bool { return slices.ContainsFunc(names, f.flags.Changed) }

func (f *codeFlags) checkValues() error {
	for _, pair := range [][2]string{
		{"column", "probs"}, {"characters", "from"}, {"seed", "ber"}, {"flip", "message"}, {"carry", "message"}, {"count", "decode"},
	} {
		if f.given(pair[0]) && !f.given(pair[1]) {
			return usagef("--%s has no effect without --%s", pair[0], pair[1])
		}
	}
	switch o, given := f.options, f.given; {
	case given("probs") && given("from"):
		return usagef("give either --probs or --from, not both")
	case given("from") && f.from == "":
		return usagef("--from is empty")
	case given("message") && given("decode"):
		return usagef("give either --message or --decode, not both")
	case f.backward && given("flip", "decode"):
		return usagef("--flip and --decode show the decoder that starts from the first bit, so they cannot go with --backward")
	case given("flip") && f.flip < 1:
		return usagef("--flip is %d; bits are counted from 1", f.flip)
	case given("max-prime") && o.Kind != mux.Constrained:
		return usagef("--max-prime has no effect on %s codes", o.Kind)
	case given("max-length") && o.Radix != 2:
		return usagef("--max-length is for binary codes only")
	case given("dot") && f.dot != "tree" && f.dot != "automaton":
		return usagef("--dot is %q; it must be tree or automaton", f.dot)
	case given("dot") && (*f.asJSON || given("ber", "message", "decode")):
		return usagef("--dot prints only the drawing, so it cannot go with --json, --ber, --message or --decode")
	case given("out") && !given("dot"):
		return usagef("-o is for the drawing of --dot; redirect a table with > FILE")
	case o.Block < 1:
		return usagef("--block is %d; it must be positive", o.Block)
	case !(f.ber >= 0 && f.ber <= 0.5):
		return usagef("--ber is %g; it must be from 0 to 0.5", f.ber)
	case o.MaxLength < 1 || o.MaxLength > entropy.MaxWordLen:
		return usagef("--max-length is %d; it must be from 1 to %d", o.MaxLength, entropy.MaxWordLen)
	case o.Radix < 2 || o.Radix > 36:
		return usagef("--radix is %d; it must be from 2 to 36", o.Radix)
	case o.Timeout <= 0:
		return usagef("--timeout is %v; it must be positive", o.Timeout)
	case o.WordBits < 1 || o.WordBits > 30:
		return usagef("-c is %d; it must be from 1 to 30", o.WordBits)
	case o.MaxPrime != 2 && o.MaxPrime != 3 && o.MaxPrime != 5:
		return usagef("--max-prime is %d; it must be 2, 3 or 5", o.MaxPrime)
	}
	return nil
}

// readSource returns nil if no source was given.
func (f *codeFlags) readSource(c *console) (*codedesign.Source, error) {
	if f.given("from") {
		return f.readHistogram(c)
	}
	if !f.given("probs") {
		return nil, nil
	}
	text, blame, err := readCodeList(c, f.probs, "--probs: ")
	if err != nil {
		return nil, err
	}
	source, notices, err := codedesign.ParseSource(text, f.column)
	if err != nil {
		if info := statOf(f.probs, nil); info != nil && info.Mode().IsRegular() {
			return nil, usagef("%s is a file; --probs @FILE reads a list from it, and --from FILE counts its bytes", f.probs)
		}
		return nil, blame(err)
	}
	for _, notice := range notices {
		c.notef("--probs: %s", notice)
	}
	return source, nil
}

func (f *codeFlags) readWords(c *console) ([]string, error) {
	text, blame, err := readCodeList(c, f.words, "--words: ")
	if err != nil {
		return nil, err
	}
	names, words, err := codedesign.ParseCodewords(text)
	if names != nil {
		err = errors.New("give the codewords without names, in the order of the source's symbols")
	}
	if err != nil {
		return nil, blame(err)
	}
	return words, nil
}

func (f *codeFlags) readHistogram(c *console) (*codedesign.Source, error) {
	r, done, err := openInput(c, f.from)
	if err != nil {
		return nil, inputError(f.from, err)
	}
	defer done()
	count := codedesign.Histogram
	if f.characters {
		count = codedesign.CharacterHistogram
	}
	source, err := count(r)
	if err != nil {
		return nil, inputError(f.from, withoutCodePackage(err))
	}
	return source, nil
}

const mostCodeListBytes = 16 << 20

// readCodeList returns an argument itself or, for @FILE, that file's text.
// blame makes a fault in the text wrong usage, after prefix, or else a fault of the file.
func readCodeList(c *console, argument, prefix string) (text string, blame func(error) error, err error) {
	path, isFile := strings.CutPrefix(argument, "@")
	if !isFile || path == "" {
		return argument, func(err error) error { return usagef("%s%v", prefix, withoutCodePackage(err)) }, nil
	}
	blame = func(err error) error { return inputError(path, withoutCodePackage(err)) }
	data, err := readInput(c, path, mostCodeListBytes)
	if errors.Is(err, format.ErrTooLarge) {
		err = blame(errors.New("the file is longer than 16 MiB"))
	}
	if err != nil {
		return "", nil, err
	}
	data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil || !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return "", nil, blame(codedesign.ErrNotText)
	}
	return strings.TrimSuffix(string(data), "\x1a"), blame, nil
}
