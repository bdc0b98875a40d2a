package format

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/wavelet"
)

// The reports of encoders and decoders. Package codec explains their fields to users.

// Info is what a transmission says of itself.
type Info struct {
	Version int
	color.Shape
	Precision Precision
	Options   Options // those that it records; the others are zero
	Transform wavelet.Transform
	Bytes     int
	Parts     []Part     // add up to 8·Bytes
	Reception *Reception // nil unless it had to be searched for

	ID       uint64    // by which a station names a sound
	Symbols  int       // 0 unless the scheme emits them
	Measured *Measured // nil unless symbols were received
}

// A Precision is what the carrier of a fine stream says of its samples. It is zero for all other pictures.
type Precision struct {
	White     int // the largest sample that the picture's file could hold
	Low, High int // the range of those that it does
	Lossless  bool
}

// IsFine reports whether p is not zero.
func (p Precision) IsFine() bool { return p.White > 0 }

// IsDeep reports whether a sample takes more than 8 bits.
func (p Precision) IsDeep() bool { return p.White > math.MaxUint8 }

// Measured is what a receiver of symbols found out about the channel.
type Measured struct {
	SNR       float64 // Es/N0 in dB, the mean over any fades
	Frequency float64 // the carrier's offset, in cycles a symbol
	Start     int     // counts the symbols before the transmission, or minus those that it lost
	Swapped   bool    // I and Q
	Fades     int     // changes of gain
}

// Header returns i, so that a file that embeds it can be asked for it.
func (i *Info) Header() *Info { return i }

// A Part is one use of the bits.
type Part struct {
	Name string
	Bits int64
}

// Account describes a file: the bits that no other part claims are padding.
func Account(version int, s color.Shape, headerBytes, payloadBytes int, parts []Part) Info {
	padding := 8 * int64(payloadBytes)
	for _, part := range parts {
		padding -= part.Bits
	}
	parts = slices.Concat([]Part{{"header", 8 * int64(headerBytes)}}, parts, []Part{{"padding", padding}})
	return Info{Version: version, Shape: s, Bytes: headerBytes + payloadBytes, Parts: parts}
}

// Encoded is a coded picture, and what it promises.
type Encoded struct {
	Signal signal.Signal
	Info   Info
	// PSNR is that of an undamaged reception, or 0 if it was not measured.
	PSNR      float64
	Estimated bool
	// OperatingPoints says how the picture fades, by rising BER, if it has error correction.
	OperatingPoints []OperatingPoint
	// Forecasts says how the picture of symbols improves, by rising SNR.
	Forecasts []Forecast
}

// A Forecast is about the PSNR at an Es/N0, both in dB, in Gaussian noise.
type Forecast struct{ SNR, PSNR float64 }

// An OperatingPoint is the PSNR that holds up to a bit error rate.
type OperatingPoint struct{ BER, PSNR float64 }

// Decoded is a picture, and what the decoder found out about its journey.
type Decoded struct {
	Image  image.Image
	Info   Info
	Damage Damage
}

// Damage is what a decoder saw of the channel.
type Damage struct {
	Found                    bool
	Exact                    bool // the samples match the checksum of a lossless picture
	BER                      float64
	Usable                   float64 // from 0 to 1
	MissingBytes, ExtraBytes int
	Blocks, LostBlocks       int
	Segments                 []Segment
}

// LostSegments counts the segments that are Lost.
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
	Bounds image.Rectangle
	Layer  int
	State  State
}

// A State says how a segment came through.
type State int

const (
	Intact State = iota
	Corrected
	Lost
)

// A Reception says how a file stood in a demodulator's output.
type Reception struct {
	Form                  string // the name of a signal.Form
	Inverted, LowBitFirst bool
	Offset                int64
	Slips                 []int
	LostAt                int
}

// String describes the reception in plain words.
func (r *Reception) String() string {
	form, _ := signal.ParseForm(r.Form)
	words := []string{signal.Format{Form: form, Orientation: signal.Orientation{Inverted: r.Inverted, Mirrored: r.LowBitFirst}}.String()}
	if r.Offset > 0 {
		words = append(words, "after "+amountOf(r.Offset))
	} else if r.Offset < 0 {
		words = append(words, "starting "+amountOf(-r.Offset)+" late")
	}
	if len(r.Slips) == 1 {
		words = append(words, fmt.Sprintf("with a slip at byte %d", r.Slips[0]))
	} else if len(r.Slips) > 1 {
		words = append(words, fmt.Sprintf("with %d slips from byte %d on", len(r.Slips), r.Slips[0]))
	}
	if r.LostAt > 0 {
		words = append(words, fmt.Sprintf("lost from byte %d on", r.LostAt))
	}
	return strings.Join(words, ", ")
}

func amountOf(bits int64) string {
	if bits%8 == 0 {
		return english.Count(bits/8, "byte")
	}
	return english.Count(bits, "bit")
}
