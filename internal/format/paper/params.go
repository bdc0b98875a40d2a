package paper

import (
	"cmp"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/paper/bandcode"
	"github.com/imgmux/imgmux/mux"
)

// Params are the encoder's choices, which the header records. codec.Options explains them.
type Params struct {
	Scheme                            string
	Levels, LFBits, HFBits, SyncLines int
	HFCode, MuxCode                   string
	CodewordBits, MaxPrime            int
}

// The names of the schemes, of the multiplexed codes, and of the HF codes that get special treatment.
const (
	Mux, Huffman, FLC          = "mux", "huffman", "flc"
	Constrained, Exact, Binary = "constrained", "exact", "binary"
	HFHuffman, HFArith         = "huffman", "arith"
)

// Schemes and MuxCodes stand in the order of their numbers in a header.
var (
	Schemes  = []string{Mux, Huffman, FLC}
	MuxCodes = []string{Constrained, Exact, Binary}
)

var (
	codings  = map[string]scheme{Mux: muxScheme{}, Huffman: huffmanScheme{}, FLC: flcScheme{}}
	muxKinds = map[string]mux.Kind{Constrained: mux.Constrained, Exact: mux.Exact, Binary: mux.Binary}
)

// HFCodes lists the codes in the order of their numbers in a header.
func HFCodes() (names []string) {
	for _, family := range bandcode.Families {
		names = append(names, family.Name)
	}
	return names
}

// Validate returns a format.OutOfRange for the first parameter that the scheme uses and cannot take.
func (o *Params) Validate() error {
	err := cmp.Or(
		format.Within("Levels", o.Levels, 1, 3),
		format.Within("LFBits", o.LFBits, 1, 12),
		format.Within("HFBits", o.HFBits, 2, 8),
		format.Within("SyncLines", o.SyncLines, 1, 65535))
	if err != nil || o.Scheme == FLC {
		return err
	}
	if err := format.OneOf("HFCode", o.HFCode, HFCodes()); err != nil || o.Scheme != Mux {
		return err
	}
	if o.CodewordBits < o.LFBits {
		reason := fmt.Sprintf("is %d, too small for the %d LF symbols; it must be at least %d", o.CodewordBits, 1<<o.LFBits, o.LFBits)
		return format.OutOfRange{Field: "CodewordBits", Reason: reason}
	}
	return cmp.Or(
		format.Within("CodewordBits", o.CodewordBits, o.LFBits, 20),
		format.OneOf("MuxCode", o.MuxCode, MuxCodes),
		format.OneOf("MaxPrime", o.MaxPrime, []int{2, 3, 5}))
}
