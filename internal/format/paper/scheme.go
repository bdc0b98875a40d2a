package paper

import (
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/paper/bandcode"
	"github.com/imgmux/imgmux/mux"
)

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

	quantiserParams = []*format.Param{format.Levels, format.LFBits, format.HFBits, format.SyncLines}
	paramsOf        = map[string][]*format.Param{
		Mux:     slices.Concat(quantiserParams, []*format.Param{format.HFCode, format.MuxCode, format.CodewordBits, format.MaxPrime}),
		Huffman: slices.Concat(quantiserParams, []*format.Param{format.HFCode}),
		FLC:     quantiserParams,
	}
)

// The entries for the registry.
var (
	MuxScheme = newScheme(Mux, nil, format.Look{
		Title:   "Multiplexed",
		About:   "Detail is multiplexed into fixed-length codewords for the coarse picture, which no error can shift.",
		Caption: "The coarse picture is in words of one length, so no error shifts it. The shape holds.",
		Color:   "green", Panel: 2, Shown: true,
	})
	// Its joint decoding gives up at a BER of 0.015.
	HuffmanScheme = newScheme(Huffman, []float64{0.013, 0.017}, format.Look{
		Title:   "Huffman",
		About:   "Variable-length codes throughout: one error can shift everything up to the next marker.",
		Caption: "Words vary in length, so one wrong bit can shift the rest of its line. The picture tears.",
		Color:   "red", Panel: 1, Shown: true,
	})
	FLCScheme = newScheme(FLC, nil, format.Look{
		Title:   "Fixed-length",
		About:   "Fixed-length codes: an error spoils one coefficient, but nothing is compressed.",
		Caption: "No compression: a wrong bit spoils one coefficient, and the file is much larger.",
		Color:   "pink", Panel: 3, Shown: true,
	})
)

func newScheme(name string, cliff []float64, look format.Look) *format.Scheme {
	return &format.Scheme{
		Name: name, Emits: format.Bits, Extension: ".imx", Encoder: Encode,
		Params: paramsOf[name], DecoderParams: []*format.Param{format.Effort},
		Cliff: cliff, Look: look,
	}
}

// HFCodes lists the codes in the order of their numbers in a header.
func HFCodes() (names []string) {
	for _, family := range bandcode.Families {
		names = append(names, family.Name)
	}
	return names
}
