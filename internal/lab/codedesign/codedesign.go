// Package codedesign designs a code of any family for a source that a user typed,
// and describes it as data. It is what "imgmux code" prints.
package codedesign

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/mux"
)

// Options are the parameters of the families. None has a default here.
type Options struct {
	Block     int           // symbols coded at a time
	MaxLength int           // huffman: bits in the longest codeword
	Radix     int           // huffman, tcode: letters in the code's alphabet
	Timeout   time.Duration // tcode: of the search
	BestSync  bool          // tcode: choose the T-prefixes
	Words     []string      // mirror: the code to mirror, or nil for Huffman's
	WordBits  int           // mux: c
	Kind      mux.Kind
	MaxPrime  int // mux, if Kind is mux.Constrained
	// Explained and Drawn say what will be asked of the code, so that tcode can refuse before its search.
	Explained, Drawn bool
}

// Figures measure a code on a source. They are for one source symbol, also if blocks are coded.
type Figures struct {
	Entropy    float64 `json:"entropy"`     // in bits
	MeanLength float64 `json:"mean_length"` // in bits, or in letters if the radix is not 2
	Efficiency float64 `json:"efficiency"`
	Redundancy float64 `json:"redundancy"`
}

func newFigures(probs []float64, meanLength float64, radix int) *Figures {
	efficiency := entropy.Efficiency(probs, meanLength*math.Log2(float64(radix)))
	if math.Abs(efficiency-1) < 1e-12 {
		efficiency = 1 // or rounding shows as a redundancy of -0.0000
	}
	return &Figures{entropy.Entropy(probs), meanLength, efficiency, 1 - efficiency}
}

// A Book describes a code. Fields that do not apply to its family are zero.
type Book struct {
	Family   string `json:"family"`
	Block    int    `json:"block"`
	Radix    int    `json:"radix"`
	*Figures        // nil for rules without a source

	Symbols   []Entry    `json:"symbols,omitempty"`
	Rewriting *Rewriting `json:"rewriting,omitempty"`
	TCode     *TCode     `json:"tcode,omitempty"`
	Mux       *Mux       `json:"mux,omitempty"`

	Steps *Steps `json:"steps,omitempty"` // set by Explain
	Trials

	source   *Source
	blocks   *Source // the source itself, unless blocks are coded
	coder    coder
	backward bool // the decoder starts from the end
}

// Trials are what was asked of a code.
type Trials struct {
	Message *Message `json:"message,omitempty"` // set by Encode
	Flip    *Flip    `json:"flip,omitempty"`    // set by FlipBit
	Decoded *Reading `json:"decoded,omitempty"` // set by Decode
	Damage  *Damage  `json:"damage,omitempty"`  // set by Send
}

// An Entry is what a code gives one symbol, or one block.
type Entry struct {
	Symbol      string    `json:"symbol"`
	Probability float64   `json:"probability"`
	Length      *float64  `json:"length,omitempty"`
	Codeword    string    `json:"codeword,omitempty"`
	Interval    []float64 `json:"interval,omitempty"` // arith: [low, high)
	Class       *Class    `json:"class,omitempty"`
}

type coder interface {
	Encode(w *bitstream.Writer, symbols []uint16) error
	Decode(r *bitstream.Reader, dst []uint16)
}

// A designer completes a book that has its entries' names and probabilities.
// It returns the mean length of an entry.
type designer func(ctx context.Context, b *Book, probs []float64, o Options) (meanLength float64, err error)

// A Family is a way to design a code.
type Family struct {
	Name   string
	design designer
}

// Families lists them all.
var Families = []Family{
	{"fixed", prefixFamily(func(probs []float64) (*entropy.Code, error) { return entropy.FixedLength(len(probs)) })},
	{"huffman", designHuffman},
	{"shannon-fano", prefixFamily(entropy.ShannonFano)},
	{"fano", prefixFamily(entropy.Fano)},
	{"hu-tucker", prefixFamily(entropy.HuTucker)},
	{"arith", designArith},
	{"lexicographic", designLexicographic},
	{"mirror", designMirror},
	{"run-length", designRunLength},
	{"tcode", designTCode},
	{"mux", designMux},
}

// Find returns the family with the given name.
func Find(name string) (Family, bool) {
	i := slices.IndexFunc(Families, func(f Family) bool { return f.Name == name })
	return Families[max(i, 0)], i >= 0
}

// Design returns the family's code for a source.
func (f Family) Design(ctx context.Context, source *Source, o Options) (*Book, error) {
	blocks, err := source.blocks(o.Block)
	if err != nil {
		return nil, err
	}
	b := &Book{Family: f.Name, Block: o.Block, Radix: 2, source: source, blocks: blocks, Symbols: make([]Entry, len(blocks.Probs))}
	for i, p := range blocks.Probs {
		b.Symbols[i] = Entry{Symbol: blocks.Names[i], Probability: p}
	}
	meanLength, err := f.design(ctx, b, blocks.Probs, o)
	if err != nil {
		return nil, err
	}
	b.Figures = newFigures(source.Probs, meanLength/float64(o.Block), b.Radix)
	return b, nil
}
