package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/internal/lab/codedesign"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "code",
		operands: "FAMILY (--probs LIST | --from FILE)",
		summary:  "design, compare and classify source codes",
		details: `Prints a code for a source, with its entropy, mean length and efficiency. FAMILY is one of:

  fixed            codewords of one length
  huffman          the shortest prefix code
  shannon-fano     a prefix code with the lengths ⌈-log₂ p⌉
  fano             a prefix code made by halving the sorted symbols
  hu-tucker        the shortest prefix code that sorts as its symbols do
  arith            arithmetic coding
  lexicographic    rewriting rules that keep the order, at Huffman's length
  mirror           rewriting rules that balance zeros and ones, at Huffman's length
  run-length       rewriting rules that spend under one bit on a dominant symbol
  tcode            the shortest T-code, which resynchronises after an error
  mux              a multiplexed code: fixed-length words that carry other bits too
  all              all of these in one table
  classify WORDS   what kind of code these codewords are; the source is optional
  vlrs RULES       your own rewriting rules, or a file of them; the source is optional

LIST holds probabilities or counts: 0.5,0.25,0.25 or 2,1,1 or 1/2,1/4,1/4 or x=50%,y=25%,z=25%.
LIST and WORDS may be @FILE, and LIST a table of names and weights. WORDS may have names: x=0,y=10,z=11.
Symbols without names are a1, a2, and so on.

--steps shows how huffman, shannon-fano, fano and tcode are built, and how arith, mux and rewriting rules
code a --message or --decode bits. With --dot tree, it draws the tree of those steps.

classify calls a code regular if no two words are equal, uniquely decodable if no two messages have one coding
(the Sardinas-Patterson test), prefix or suffix if no word begins or ends with another, and reversible if it is both.
With --ber, it decodes a suffix code from the end.

In RULES, "a1 0 -> 10" rewrites a1 and the 0 after it as 10, from the last symbol to the first.
Semicolons, commas or lines separate rules, # starts a comment, and "termination 1" sets the bits to start from.`,
		example: `imgmux code huffman --probs 0.4,0.18,0.1,0.1,0.07,0.06,0.05,0.04 --steps
imgmux code all --from book.txt --ber 0.001
imgmux code all --probs A=4,B=2,C=2,D=1,E=1 --message ADEBCCAB --flip 3
imgmux code arith --probs 1,2,4,2,1 --decode 01100101 --count 4 --steps
imgmux code mux --probs 4,2,2,1,1 -c 5 --mux-code exact
imgmux code mux --probs A=3,B=2,C=1 -c 3 --message ABCA --carry 1101 --steps
imgmux code huffman --probs 5,5,4,3,3 --radix 3 --dot tree -o tree.dot
imgmux code classify 0,1,11,01
imgmux code classify A=0,B=10,C=11 --decode 100110
imgmux code classify 01,00,11,100,101 --probs 4,2,2,1,1 --ber 0.001
imgmux code vlrs "a1 1 -> 0; a1 0 -> 10; a2 -> 110; a3 -> 111" --probs 0.7,0.2,0.1`,
		firstWords: codeFamilyNames(),
		setup:      setupCode,
	})
}

func setupCode(flags *pflag.FlagSet) action {
	f := addCodeFlags(flags)
	return func(ctx context.Context, c *console, args []string) error {
		if len(args) == 0 {
			return usagef("missing FAMILY, one of %s", english.List(codeFamilyNames(), "or"))
		}
		name, args := strings.ToLower(args[0]), args[1:]
		family, known := codedesign.Find(name)
		takesText := name == "classify" || name == "vlrs"
		if !known && !takesText && name != "all" {
			return usagef("%s", explainUnknown("family", "families", name, codeFamilyNames()))
		}
		if !takesText && len(args) > 0 {
			return usagef("unexpected argument %q; the source follows --probs or --from, in quotes if it has spaces", args[0])
		}
		if err := f.check(name); err != nil {
			return err
		}
		source, err := f.readSource(c)
		switch {
		case err != nil:
			return err
		case name == "classify":
			return f.classify(c, args, source)
		case name == "vlrs":
			return f.showRules(ctx, c, args, source)
		case source == nil:
			return usagef("missing --probs LIST or --from FILE")
		case name == "all":
			return f.showAll(ctx, c, source)
		}
		if flags.Changed("words") {
			if f.options.Words, err = f.readWords(c); err != nil {
				return err
			}
		}
		book, err := family.Design(ctx, source, f.options)
		if err != nil {
			return codeMistake(err)
		}
		return f.show(c, book)
	}
}

func codeFamilyNames() (names []string) {
	for _, family := range codedesign.Families {
		names = append(names, family.Name)
	}
	return append(names, "all", "classify", "vlrs")
}

// codeMistake reports what a library refused as wrong usage, without the name of its package.
func codeMistake(err error) error { return usageError{withoutCodePackage(err)} }

func withoutCodePackage(err error) error {
	text := err.Error()
	for _, name := range []string{"mux: ", "tcode: ", "vlrs: ", "arith: ", "entropy: "} {
		text = strings.TrimPrefix(text, name)
	}
	return errors.New(text)
}

// exercise does what --message, --flip and --decode ask of a code.
func (f *codeFlags) exercise(book *codedesign.Book) error {
	carry, err := codedesign.ParseLetters(f.carry, 2)
	if err != nil {
		return usagef("--carry: %v", err)
	}
	if f.given("message") {
		if err := book.Encode(f.message, carry); err != nil {
			return usagef("--message: %v", withoutCodePackage(err))
		}
	}
	if f.given("flip") {
		if err := book.FlipBit(f.flip); err != nil {
			return usagef("--flip: %v", err)
		}
	}
	if f.given("decode") {
		word, err := codedesign.ParseLetters(f.decode, book.Radix)
		if err == nil {
			err = book.Decode(word, f.count)
		}
		if err != nil {
			return usagef("--decode: %v", err)
		}
	}
	return nil
}

// measure does what --ber asks.
func (f *codeFlags) measure(book *codedesign.Book) error {
	if !f.given("ber") {
		return nil
	}
	return book.Send(f.ber, f.seed)
}

func (f *codeFlags) show(c *console, book *codedesign.Book) error {
	if f.backward {
		if err := book.TurnRound(); err != nil {
			return usagef("--backward: %v; try the mirror of a reversible code, such as --words 00,11,010,101,0110", withoutCodePackage(err))
		}
	}
	if err := f.exercise(book); err != nil {
		return err
	}
	if f.steps && (f.dot == "" || book.Rewriting == nil) {
		if err := book.Explain(); err != nil {
			return usagef("--steps: %v", err)
		}
	}
	if f.dot != "" {
		return f.draw(c, book)
	}
	if err := f.measure(book); err != nil {
		return err
	}
	if *f.asJSON {
		return c.printJSON(book)
	}
	printCodeBook(c, book)
	return nil
}

func (f *codeFlags) draw(c *console, book *codedesign.Book) error {
	draw := book.DrawTree
	if f.dot == "automaton" {
		draw = book.DrawAutomaton
	}
	text, err := draw()
	if err != nil {
		return usagef("--dot: %v", err)
	}
	if f.out == "" || f.out == standardStream {
		c.printVerbatim(text)
		return nil
	}
	return writeFile(c, f.out, nil, safefile.Bytes([]byte(text)))
}

// showAll leaves out, with a notice, a family that cannot serve the source.
func (f *codeFlags) showAll(ctx context.Context, c *console, source *codedesign.Source) error {
	var books []*codedesign.Book
	for i, family := range codedesign.Families {
		book, err := family.Design(ctx, source, f.options)
		if err != nil && i == 0 {
			return codeMistake(err) // any source has a fixed-length code, so the fault is common to all
		}
		if err != nil {
			c.notef("%s is left out: %v", family.Name, withoutCodePackage(err))
			continue
		}
		if err := f.exercise(book); book.Message != nil && f.flip > len(book.Message.Bits) {
			c.notef("%s is left out: %v", family.Name, err)
			continue
		} else if err != nil {
			return err
		}
		if err := f.measure(book); err != nil {
			return err
		}
		books = append(books, book)
	}
	if len(books) == 0 {
		return usagef("--flip is %d, and no family gives the message so many bits", f.flip)
	}
	if *f.asJSON {
		return c.printJSON(books)
	}
	printCodeComparison(c, books)
	return nil
}

func (f *codeFlags) classify(c *console, args []string, source *codedesign.Source) error {
	if len(args) == 0 {
		return usagef("missing WORDS, such as 0,10,11")
	}
	between := " "
	if slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, " ") }) {
		between = "\n" // each was quoted to keep it whole
	}
	text, blame, err := readCodeList(c, strings.Join(args, between), "")
	if err != nil {
		return err
	}
	names, words, err := codedesign.ParseCodewords(text)
	if err != nil {
		return blame(err)
	}
	if source == nil && f.given("ber") {
		c.notef("the codewords are taken as equally likely; --probs LIST gives them a source")
		if source, _, err = codedesign.ParseSource(strings.Repeat("1 ", len(words)), ""); err != nil {
			return blame(err)
		}
	}
	class, err := codedesign.Classify(names, words, f.options.Radix, source)
	if err != nil {
		return blame(err)
	}
	if f.given("dot", "message", "decode") {
		book, err := class.Book()
		if err != nil {
			return codeMistake(err)
		}
		if f.dot != "" {
			return f.draw(c, book)
		}
		if err := f.exercise(book); err != nil {
			return err
		}
		class.Trials = book.Trials
	}
	if f.given("ber") {
		if err := class.Send(f.ber, f.seed); err != nil {
			return usagef("--ber: %v", err)
		}
	}
	if *f.asJSON {
		return c.printJSON(class)
	}
	printCodeClass(c, class)
	return nil
}

func (f *codeFlags) showRules(ctx context.Context, c *console, args []string, source *codedesign.Source) error {
	if len(args) != 1 || args[0] == "" {
		return usagef(`vlrs takes one RULES: a file, or rules in quotes such as "a1 -> 0; a2 -> 1"`)
	}
	rules := args[0]
	if !strings.HasPrefix(rules, "@") && (!strings.ContainsAny(rules, ">→") || statOf(rules, nil) != nil) {
		rules = "@" + rules
	}
	text, blame, err := readCodeList(c, rules, "")
	if err != nil {
		return err
	}
	system, err := vlrs.Parse(text)
	if err != nil {
		return blame(err)
	}
	book, err := codedesign.DescribeRules(ctx, system, source)
	if err != nil {
		return codeMistake(err)
	}
	return f.show(c, book)
}
