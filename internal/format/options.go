package format

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/internal/format/label"
)

// Options are the encoders' parameters. Every field means what it says, so start from
// [Scheme.Defaults]. A scheme ignores those that are not among its Params.
type Options struct {
	Scheme    string
	Gray      bool
	MaxPixels int64

	Levels, LFBits, HFBits, SyncLines int
	HFCode, MuxCode                   string
	CodewordBits, MaxPrime            int

	BPP       float64
	Bytes     int // replaces BPP unless it is 0
	DesignBER float64
	Effort    int // 0 chooses by the picture's size
	// Depth is 16 to keep samples of more than 8 bits, as Lossless does too. Lossless may go without a budget.
	Depth    int  `json:",omitzero"`
	Lossless bool `json:",omitzero"`
	// White is the largest sample that the picture could have, or 0 for that of its type. Only with those two may it be another.
	White int `json:",omitzero"`

	PacketSize          int
	DesignLoss, MaxLoss float64
	Callsign            string
	// Labels go wherever a Callsign does.
	Labels label.Labels `json:",omitzero"`

	Ratio             float64
	Symbols           int // replaces Ratio unless it is 0
	Seconds           float64
	MinSNR, DesignSNR float64

	// Expendable lets the encoder overwrite the picture. For a large one, getting
	// fresh memory from the system is a third of the time.
	Expendable bool
	// Measure asks for Encoded.PSNR even where that is extra work.
	Measure bool
}

// KeepsDepth reports whether samples of more than 8 bits are coded as they are.
func (o Options) KeepsDepth() bool { return o.Lossless || o.Depth == 16 }

// DecodeOptions are the decoders' parameters.
type DecodeOptions struct {
	Plain     bool  // no error concealment and no post-filter
	Effort    int   // 0 chooses by the picture's size
	MaxPixels int64 // 0 for the default
	// AsStored keeps the depth of what an outside codec's decoder writes.
	AsStored bool
}

// PixelLimit returns MaxPixels, or its default for files.
func (o DecodeOptions) PixelLimit() int64 { return cmp.Or(o.MaxPixels, DefaultMaxPixels) }

// Defaults holds the default of every option. Those of the paper's schemes are its own.
var Defaults = Options{
	MaxPixels: DefaultMaxPixels,

	Levels: 2, LFBits: 7, HFBits: 4, SyncLines: 4,
	HFCode: "huffman", MuxCode: "constrained", CodewordBits: 16, MaxPrime: 5,

	BPP: 1, DesignBER: 0.005,

	PacketSize: 256, DesignLoss: 0.2, MaxLoss: 0.9,

	Ratio: 1.0 / 16, Seconds: 30, DesignSNR: NoDesignSNR,
}

// NoDesignSNR asks for a transmission that is made for no SNR in particular.
const NoDesignSNR = -1000.0

// Limits of options that the formats need as well.
const (
	MinPacketSize, MaxPacketSize = 48, 2048
	MaxCallsign                  = 15
	MaxEffort                    = 3
)

// Params lists the parameters in the order of their flags, and of their columns in results.csv.
var Params = []*Param{
	Levels, LFBits, HFBits, SyncLines, HFCode, MuxCode, CodewordBits, MaxPrime,
	BPP, Bytes, DesignBER, Effort, Lossless, Depth,
	PacketSize, DesignLoss, MaxLoss, Callsign,
	Ratio, SymbolCount, Seconds, MinSNR, DesignSNR,
}

var (
	BPP = &Param{
		Field: "BPP", Flag: "bpp", Label: "Budget", Role: Budget,
		usage: "ceiling on all that is sent, `R` bits a pixel",
		in:    func(o *Options) any { return &o.BPP },
	}
	Bytes = &Param{
		Field: "Bytes", Flag: "bytes", Label: "Budget", Role: Budget,
		usage: "ceiling on all that is sent, `N` bytes",
		in:    func(o *Options) any { return &o.Bytes },
	}
	DesignBER = &Param{
		Field: "DesignBER", Flag: "design-ber", Label: "Design BER", Role: Probability, max: 0.1,
		usage: "correct bit error rates up to `P`; 0 is no parity",
		in:    func(o *Options) any { return &o.DesignBER },
	}
	Effort = &Param{
		Field: "Effort", Flag: "effort", Label: "Effort", min: 1, max: MaxEffort,
		usage: "`N` in place of the effort that suits the picture's size; more is slower and better",
		in:    func(o *Options) any { return &o.Effort },
	}
	Lossless = &Param{
		Field: "Lossless", Flag: "lossless", Label: "Lossless", Role: Fidelity,
		usage: "give every sample back exactly, at the picture's own depth; there is then no budget unless one is given",
		in:    func(o *Options) any { return &o.Lossless },
	}
	Depth = &Param{
		Field: "Depth", Flag: "depth", Label: "Depth", Role: Fidelity, Choices: []string{"8", "16"},
		usage: "keep up to `N` bits of each sample, by default 8",
		in:    func(o *Options) any { return &o.Depth },
	}

	Levels = &Param{
		Field: "Levels", Flag: "levels", Label: "Wavelet levels", min: 1, max: 3,
		usage: "`N` levels of the wavelet split",
		in:    func(o *Options) any { return &o.Levels },
	}
	LFBits = &Param{
		Field: "LFBits", Flag: "lf-bits", Label: "LF bits", Role: Rate, min: 1, max: 12,
		usage: "`N` bits in the low-frequency quantiser",
		in:    func(o *Options) any { return &o.LFBits },
	}
	HFBits = &Param{
		Field: "HFBits", Flag: "hf-bits", Label: "HF bits", Role: Rate, min: 2, max: 8,
		usage: "`N` bits in the high-frequency quantisers",
		in:    func(o *Options) any { return &o.HFBits },
	}
	SyncLines = &Param{
		Field: "SyncLines", Flag: "sync-lines", Label: "Lines a segment", min: 1, max: 65535,
		usage: "`N` picture lines in a segment",
		in:    func(o *Options) any { return &o.SyncLines },
	}
	HFCode = &Param{
		Field: "HFCode", Flag: "hf-code", Label: "HF code", Choices: []string{"huffman", "arith", "tcode", "vlrs"},
		usage: "high-frequency `CODE`",
		in:    func(o *Options) any { return &o.HFCode },
	}
	MuxCode = &Param{
		Field: "MuxCode", Flag: "mux-code", Label: "Code", Choices: []string{"constrained", "exact", "binary"},
		usage: "multiplexed `CODE`",
		in:    func(o *Options) any { return &o.MuxCode },
	}
	CodewordBits = &Param{
		Field: "CodewordBits", Flag: "codeword-bits", Shorthand: "c", Label: "Word bits", check: checkCodewordBits,
		usage: "`N` bits in a codeword (--lf-bits to 20)",
		in:    func(o *Options) any { return &o.CodewordBits },
	}
	MaxPrime = &Param{
		Field: "MaxPrime", Flag: "max-prime", Label: "Largest prime", Choices: []string{"2", "3", "5"},
		usage: "largest prime `F` in a class size, the paper's f_ν",
		in:    func(o *Options) any { return &o.MaxPrime },
	}

	PacketSize = &Param{
		Field: "Size", Flag: "packet-size", Label: "Packet bytes", min: MinPacketSize, max: MaxPacketSize,
		usage: "`N` bytes in a packet",
		in:    func(o *Options) any { return &o.PacketSize },
	}
	DesignLoss = &Param{
		Field: "DesignLoss", Flag: "design-loss", Label: "Design loss", Role: Probability, max: 0.9,
		usage: "the picture is full 19 times in 20 if a share `P` of the packets is lost at random",
		in:    func(o *Options) any { return &o.DesignLoss },
	}
	MaxLoss = &Param{
		Field: "MaxLoss", Flag: "max-loss", Label: "Greatest loss", Role: Probability, check: checkMaxLoss,
		usage: "it is softer but whole if a share `P` is lost (--design-loss to 0.95)",
		in:    func(o *Options) any { return &o.MaxLoss },
	}
	Callsign = &Param{
		Field: "Callsign", Flag: "callsign", Label: "Callsign", Role: Label, check: checkLabels,
		usage: "the sender's `CALL`, such as N0CALL-7",
		in:    func(o *Options) any { return &o.Callsign },
	}

	Ratio = &Param{
		Field: "Ratio", Flag: "ratio", Label: "Bandwidth ratio", Role: Budget,
		usage: "send this `FRACTION` of a complex symbol for each sample of the picture, such as 1/16",
		in:    func(o *Options) any { return &o.Ratio },
	}
	SymbolCount = &Param{
		Field: "Symbols", Flag: "symbols", Label: "Symbols", Role: Budget,
		usage: "send `N` complex symbols",
		in:    func(o *Options) any { return &o.Symbols },
	}
	Seconds = &Param{
		Field: "Seconds", Flag: "seconds", Label: "Seconds", min: 5, max: 600,
		usage: "send a sound of at most `N` seconds",
		in:    func(o *Options) any { return &o.Seconds },
	}
	MinSNR = &Param{
		Field: "MinSNR", Flag: "min-snr", Label: "Least SNR", min: -12, max: 30,
		usage: "the base must decode at an SNR of `DB`, by default 0",
		in:    func(o *Options) any { return &o.MinSNR },
	}
	DesignSNR = &Param{
		Field: "DesignSNR", Flag: "design-snr", Label: "Design SNR", min: -12, max: 30,
		usage: "spend most of the power digitally, for an SNR of `DB`",
		in:    func(o *Options) any { return &o.DesignSNR },
	}
)

func checkCodewordBits(o *Options) error {
	if o.CodewordBits < o.LFBits {
		const reason = "is %d, too small for the %d LF symbols; it must be at least %d"
		return &OptionError{"CodewordBits", fmt.Sprintf(reason, o.CodewordBits, 1<<o.LFBits, o.LFBits)}
	}
	return within("CodewordBits", o.CodewordBits, o.LFBits, 20)
}

func checkMaxLoss(o *Options) error { return within("MaxLoss", o.MaxLoss, o.DesignLoss, 0.95) }

// checkLabels checks the callsign and what goes with it.
func checkLabels(o *Options) error {
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if len(o.Callsign) > MaxCallsign || strings.ContainsFunc(o.Callsign, unprintable) {
		return &OptionError{"Callsign", fmt.Sprintf("is %q; it may have up to %d printable ASCII characters", o.Callsign, MaxCallsign)}
	}
	if field, reason := label.Check(o.Labels); field != "" {
		return &OptionError{field, reason}
	}
	return nil
}
