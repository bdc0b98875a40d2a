package codec

import (
	"image"

	"github.com/imgmux/imgmux/internal/format"
)

// Info describes a file.
type Info struct {
	// Version is 1, or 2 for MuxFEC, or 3 if that is lossless, has 16 bits, or goes past 48 dB.
	Version       int
	Width, Height int
	Color         bool
	// White is the largest sample that the original could hold, such as 4095. Only version 3 has it.
	White int
	// Options holds the parameters that the file records; the others are zero.
	// For MuxFEC these are Scheme, Levels (0 for a picture of few colours that is coded
	// exactly), CodewordBits, MaxPrime, DesignBER, Lossless and Depth.
	Options Options
	// Bytes is the length of the file as it was written.
	Bytes int
	// Parts says where the bits went. They add up to 8·Bytes.
	Parts []Part
	// Reception is nil for a file that was given as it was written, apart from damage in place.
	Reception *Reception
}

// A Part is one use of a file's bits.
type Part struct {
	// Name is "header", "LF", "multiplexed HF", "remaining HF", "HF", "markers",
	// "checks", "parity" or "padding". Later versions may add names.
	Name string
	Bits int64
}

// A Reception says how a file stood in a demodulator's output.
type Reception struct {
	// Form is one of the values of [DecodeOptions.Form], and never "auto".
	Form     string
	Inverted bool
	// LowBitFirst reports that the sender's bytes were reversed, apart from anything that Form says.
	LowBitFirst bool
	// Offset counts the received bits before the file, or minus those that it lost at its start.
	Offset int64
	// Slips lists the bytes of the file at which bits were dropped or added,
	// or the polarity turned, and after which the decoder regained synchronisation.
	Slips []int
	// LostAt is 0, or the byte of the file from which on the reception was taken for noise.
	LostAt int
}

// String describes the reception in plain words.
func (r *Reception) String() string { return (*format.Reception)(r).String() }

// Encoded is a file and what the encoder knows about it.
type Encoded struct {
	Data []byte
	Info Info
	// PSNR is what a MuxFEC receiver gets up to the design BER, in dB over all
	// samples; +Inf if the picture is exact. The other schemes leave it zero.
	PSNR float64
	// Steps says how a MuxFEC picture fades as the channel worsens, by rising BER. The
	// first has PSNR itself, and the others are estimates. Past the last, a file with
	// parity still shows a thumbnail.
	Steps []Step
}

// A Step is the PSNR, in dB, that holds up to a bit error rate.
type Step struct{ BER, PSNR float64 }

// Decoded is a picture and what the decoder found out about its journey.
type Decoded struct {
	// Image is an *image.Gray or an opaque *image.RGBA, or with a Depth of 16 an *image.Gray16 or an *image.RGBA64.
	Image  image.Image
	Info   Info
	Damage Damage
}

// Damage is what happened to a file, as far as the file itself shows.
type Damage struct {
	// Found reports whether any bit was wrong or missing, even if it was corrected.
	Found bool
	// Exact reports that the file is lossless, and the samples match its checksum.
	Exact bool
	// BER is the estimated bit error rate.
	BER float64
	// Usable is the share of the picture's data that the decoder could use: 1 if it has
	// the picture that was sent. It falls with the PSNR of a file, but is no measure
	// between schemes, since MuxFEC keeps the bytes that matter most for longest.
	Usable float64
	// MissingBytes were cut off the end. ExtraBytes follow it and are ignored.
	MissingBytes, ExtraBytes int
	// Blocks counts the LDPC blocks, and LostBlocks those beyond correction.
	Blocks, LostBlocks int
	// Segments lists all the segments, the intact ones too.
	Segments []Segment
}

// LostSegments counts the segments that are [Lost].
func (d Damage) LostSegments() int {
	lost := 0
	for _, s := range d.Segments {
		if s.State == Lost {
			lost++
		}
	}
	return lost
}

// A Segment is a part of the file to which damage is confined.
type Segment struct {
	// Bounds is the part of the picture that it describes.
	Bounds image.Rectangle
	// Layer is an index: 0 for what the commands and the docs call layer 1, the coarsest.
	// Only MuxFEC has more than one.
	Layer int
	State SegmentState
}

// A SegmentState says how a segment came through.
type SegmentState int

const (
	// Intact segments passed their check, for MuxFEC after error correction.
	Intact SegmentState = iota
	// Corrected segments passed it once repair had found the wrong bits.
	Corrected
	// Lost segments failed it, so their part of the picture is an estimate.
	Lost
)

type (
	// A FormatError is a string that reports data that is no .imx file, or one whose header is beyond repair.
	FormatError = format.Invalid
	// An UnsupportedError is a string that reports a sound file that this version cannot read.
	UnsupportedError = format.Unsupported
	// An *OptionError reports an option that is out of range. Its Field is the option's name,
	// and its Reason is, for example, "is 9; it must be from 2 to 8".
	OptionError = format.OptionError
	// A *BudgetError reports a budget of Bytes that is too small for the picture.
	// Its LeastBytes and LeastBPP would each do, with the other options unchanged.
	BudgetError = format.BudgetError
)

// ErrTooLarge is wrapped by the error for a picture beyond the limits.
var ErrTooLarge = format.ErrTooLarge

func newInfo(i format.Info) Info {
	info := Info{
		Version: i.Version, Width: i.Width, Height: i.Height, Color: i.Color, White: i.Precision.White,
		Options: recorded(i.Options), Bytes: i.Bytes, Reception: (*Reception)(i.Reception),
	}
	for _, part := range i.Parts {
		info.Parts = append(info.Parts, Part(part))
	}
	return info
}

func newEncoded(e *format.Encoded) *Encoded {
	encoded := &Encoded{Data: e.Signal.Stored(), Info: newInfo(e.Info), PSNR: e.PSNR}
	for _, point := range e.OperatingPoints {
		encoded.Steps = append(encoded.Steps, Step(point))
	}
	return encoded
}

func newDamage(d format.Damage) Damage {
	damage := Damage{
		Found: d.Found, Exact: d.Exact, BER: d.BER, Usable: d.Usable,
		MissingBytes: d.MissingBytes, ExtraBytes: d.ExtraBytes, Blocks: d.Blocks, LostBlocks: d.LostBlocks,
	}
	for _, s := range d.Segments {
		damage.Segments = append(damage.Segments, Segment{s.Bounds, s.Layer, SegmentState(s.State)})
	}
	return damage
}
