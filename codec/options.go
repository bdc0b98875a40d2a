package codec

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/scheme"
)

// A Scheme is a way to turn a picture's coefficients into bits.
type Scheme string

const (
	// Mux multiplexes the entropy-coded high frequencies into fixed-length
	// codewords for the low frequencies (Jégou and Guillemot, Section IX).
	Mux Scheme = "mux"
	// Huffman entropy-codes all the coefficients of Mux.
	Huffman Scheme = "huffman"
	// FLC writes the coefficients of Mux in fixed-length codes.
	FLC Scheme = "flc"
	// MuxFEC fills a byte budget with layers of detail behind LDPC codes.
	MuxFEC Scheme = "mux-fec"
)

// Schemes lists the schemes.
func Schemes() (all []Scheme) {
	for _, s := range scheme.Files {
		all = append(all, Scheme(s.Name))
	}
	return all
}

// A MuxCode is a kind of multiplexed code.
type MuxCode string

const (
	// Constrained codes have class sizes with no prime factor above MaxPrime.
	Constrained MuxCode = "constrained"
	// Exact codes have free class sizes and use long integers.
	Exact MuxCode = "exact"
	// Binary codes have class sizes that are powers of two.
	Binary MuxCode = "binary"
)

// An HFCode is a source code for the high frequencies.
type HFCode string

// The source codes of the packages entropy, arith, tcode and vlrs.
const (
	HFHuffman HFCode = "huffman"
	HFArith   HFCode = "arith"
	HFTCode   HFCode = "tcode"
	HFVLRS    HFCode = "vlrs"
)

const (
	// NoParity as [Options.DesignBER] asks for no error correction.
	NoParity = format.None
	// DefaultMaxPixels is the largest picture accepted unless an option says otherwise: 250 million.
	DefaultMaxPixels = format.DefaultMaxPixels
)

// Options are the encoder's parameters. A zero field takes its default, and so
// do all with a nil *Options. A field that the scheme does not use is ignored.
type Options struct {
	// Scheme defaults to MuxFEC if BPP, Bytes, DesignBER, Effort, Lossless or Depth is set, and else to Mux.
	Scheme Scheme
	// Gray drops the colour. A picture whose pixels are all grey is coded as grey anyway.
	Gray bool
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64

	// For Mux, Huffman and FLC.
	Levels       int     // of the wavelet packet split: 1 to 3, default 2
	LFBits       int     // 1 to 12, default 7
	HFBits       int     // 2 to 8, default 4
	SyncLines    int     // picture lines in a segment: 1 to 65535, default 4
	HFCode       HFCode  // not for FLC; default HFHuffman
	MuxCode      MuxCode // Mux only; default Constrained
	CodewordBits int     // Mux only; the paper's c: LFBits to 20, default 16
	MaxPrime     int     // Mux only; the paper's f_ν: 2, 3 or 5, default 5

	// For MuxFEC. At most one of BPP and Bytes may be set.
	BPP       float64 // ceiling on the whole file in bits a pixel, default 1
	Bytes     int     // ceiling on the whole file
	DesignBER float64 // up to 0.1, or NoParity; default 0.005
	Effort    int     // 1 (fastest) to 3 (best); the default suits the picture's size
	// Lossless gives every sample back, up to the design BER, and refuses transparency. BPP then has no default.
	Lossless bool
	// Depth 16 keeps the samples of an *image.Gray16, *image.RGBA64 or *image.NRGBA64, as Lossless does. The default rounds them to 8 bits.
	Depth int
}

// Validate returns an *OptionError if the encoder would refuse the options for any picture.
func (o *Options) Validate() error {
	_, _, err := o.resolve()
	return err
}

func (o *Options) resolve() (*format.Scheme, format.Options, error) {
	o = cmp.Or(o, &Options{})
	given := format.Options{
		Gray: o.Gray, MaxPixels: o.MaxPixels,
		Levels: o.Levels, LFBits: o.LFBits, HFBits: o.HFBits, SyncLines: o.SyncLines,
		HFCode: string(o.HFCode), MuxCode: string(o.MuxCode), CodewordBits: o.CodewordBits, MaxPrime: o.MaxPrime,
		BPP: o.BPP, Bytes: o.Bytes, DesignBER: o.DesignBER, Effort: o.Effort, Lossless: o.Lossless, Depth: o.Depth,
	}
	s, err := scheme.Files.Choose(string(o.Scheme), func(p *format.Param) bool { return !p.IsZero(&given) })
	if err != nil {
		return nil, given, err
	}
	resolved, err := s.Resolve(given)
	return s, resolved, err
}

// recorded returns the options that a file's header holds.
func recorded(o format.Options) Options {
	if s, _ := scheme.Files.Find(o.Scheme); s.Corrects() {
		o.DesignBER = cmp.Or(o.DesignBER, NoParity)
	}
	return Options{
		Scheme: Scheme(o.Scheme), Levels: o.Levels, LFBits: o.LFBits, HFBits: o.HFBits, SyncLines: o.SyncLines,
		HFCode: HFCode(o.HFCode), MuxCode: MuxCode(o.MuxCode), CodewordBits: o.CodewordBits, MaxPrime: o.MaxPrime,
		DesignBER: o.DesignBER, Lossless: o.Lossless, Depth: o.Depth,
	}
}

// DecodeOptions are the decoder's parameters. They may be nil.
type DecodeOptions struct {
	// Plain turns repair and restoration off: damaged bits are decoded as they stand,
	// as in the paper. MuxFEC still corrects errors with its LDPC codes.
	Plain bool
	// Effort, from 1 (fastest) to 3 (best), is spent on restoring a MuxFEC picture, and on
	// soft decoding of the other schemes' damaged segments. 1 does neither. The default suits
	// the picture's size, and gives the PSNR that the encoder reported.
	Effort int
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64
	// Form says how the data holds its bits: "bytes", "lsb" (bytes with the low bit
	// first), "bits" (a byte for each), "text" (the digits 0 and 1), or soft values
	// as "int8", "uint8", "int16", "float32" or "float64". The default, "auto", tries them all.
	Form string
}

func (o *DecodeOptions) resolve() format.DecodeOptions {
	o = cmp.Or(o, &DecodeOptions{})
	return format.DecodeOptions{Plain: o.Plain, Effort: max(0, min(o.Effort, format.MaxEffort)), MaxPixels: o.MaxPixels}
}

func (o *DecodeOptions) file(data []byte) (signal.File, error) {
	o = cmp.Or(o, &DecodeOptions{})
	form, err := signal.ParseForm(o.Form)
	if err != nil {
		err = &OptionError{Field: "Form", Reason: fmt.Sprintf("is %q; it must be one of %s", o.Form, strings.Join(signal.FormNames(), ", "))}
	}
	return signal.File{Data: data, Form: form}, err
}
