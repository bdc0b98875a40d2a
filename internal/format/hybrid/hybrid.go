// Package hybrid sends a picture as complex symbols, whose quality follows the SNR.
//
// It is hybrid digital-analogue (HDA) coding by superposition. A digital base that must not
// fail is the high-priority data: the start of our picture stream, behind LDPC codes. The
// low-priority detail is the base's residual, whose wavelet coefficients ride on the same
// symbols as analogue values. The receiver decodes the base with the detail as noise,
// subtracts it, and estimates the detail. That is the payload, which this package also puts in a
// frame of pilots and header; package sound has another frame for it. docs/spec/symbols.md specifies it.
package hybrid

import "github.com/imgmux/imgmux/internal/format"

const (
	name = "hybrid"
	// maxSymbols is half a gigabyte.
	maxSymbols = 1 << 26
	// pixelsPerSymbol is the most that a transmission may claim for a picture of over
	// smallPicture, so that it is never far cheaper to send than to decode.
	pixelsPerSymbol, smallPicture = 1024, 1 << 22
)

// Scheme is the entry for the registry.
var Scheme = &format.Scheme{
	Name: name, Emits: format.Symbols, Extension: ".cf32", Encoder: encode,
	Params:        []*format.Param{format.Effort, format.Ratio, format.SymbolCount, format.MinSNR, format.DesignSNR},
	DecoderParams: []*format.Param{format.Effort},
	Look: format.Look{
		Title:   "Hybrid",
		About:   "A digital base that must not fail, with analogue detail riding on the same complex symbols.",
		Caption: "A digital base, and analogue detail on the same symbols. Above its least SNR the picture follows the channel.",
		Color:   "purple", Bold: true, Panel: 8, Shown: true,
	},
}
