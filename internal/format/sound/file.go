package sound

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
)

const (
	// CaptureSuffix ends the name of a capture's file.
	CaptureSuffix = ".capture"
	captureMagic  = "imgmux capture 1\n"
	cellBytes     = 6
	// MaxCaptureBytes is more than the longest transmission's file.
	MaxCaptureBytes = 1<<10 + ofdm.MaxSymbols*(1+ofdm.DataCells*cellBytes)
)

// IsCapture reports whether a file starts as a capture's does.
func IsCapture(start []byte) bool { return bytes.HasPrefix(start, []byte(captureMagic)) }

// A capture holds its numbers as bfloat16, the top half of a float32, whose error is 55 dB down.
func toBfloat(x float32) uint16   { return uint16((math.Float32bits(x) + 1<<15) >> 16) }
func fromBfloat(x uint16) float32 { return math.Float32frombits(uint32(x) << 16) }

func rounded(cell modem.Estimate) modem.Estimate {
	var stored [cellBytes]byte
	return readCell(appendCell(stored[:0], cell))
}

func appendCell(file []byte, cell modem.Estimate) []byte {
	for _, x := range [...]float32{real(cell.Value), imag(cell.Value), cell.Precision} {
		file = binary.BigEndian.AppendUint16(file, toBfloat(x))
	}
	return file
}

// readCell takes what no receiver gives for an erasure.
func readCell(stored []byte) modem.Estimate {
	const most = 1e6
	number := func(i int) float32 { return fromBfloat(binary.BigEndian.Uint16(stored[2*i:])) }
	if re, im, precision := number(0), number(1), number(2); re*re+im*im < most*most && precision > 1/most {
		return modem.Estimate{Value: complex(re, im), Precision: min(precision, 1<<20)}
	}
	return modem.Estimate{}
}

// Marshal returns the capture's file.
func (c *Capture) Marshal() []byte {
	file := append([]byte(captureMagic), c.message...)
	file, _ = binary.Append(file, binary.BigEndian, c.Measured) // which has only numbers
	for symbol := range slices.Chunk(c.data, ofdm.DataCells) {
		if !wasHeard(symbol) {
			file = append(file, 0)
			continue
		}
		file = append(file, 1)
		for _, cell := range symbol {
			file = appendCell(file, cell)
		}
	}
	return binary.BigEndian.AppendUint32(file, format.Check(file))
}

const errDamaged = format.Invalid("the capture is damaged or cut short")

// ParseCapture undoes Marshal.
func ParseCapture(file []byte) (*Capture, error) {
	if !IsCapture(file) {
		return nil, format.Invalid("this is no capture, or one of a later version of imgmux")
	}
	f, end := new(ofdm.Frame), len(file)-format.CheckBytes
	if end < len(captureMagic)+headerCode.Room()+binary.Size(f.Measured) || format.Check(file[:end]) != binary.BigEndian.Uint32(file[end:]) {
		return nil, errDamaged
	}
	rest := bytes.NewBuffer(file[len(captureMagic):end])
	f.Header = bytes.Clone(rest.Next(headerCode.Room()))
	binary.Read(rest, binary.BigEndian, &f.Measured) // its bytes are there
	h, _ := parseHeader(f.Header)
	if m := f.Measured; !h.hasValidLength() || !(math.Abs(m.SNR)+math.Abs(m.Tuning)+math.Abs(m.Clock)+math.Abs(m.Start) < 1e15) {
		return nil, errDamaged
	}
	f.Data = make([]modem.Estimate, h.symbols*ofdm.DataCells)
	for symbol := range slices.Chunk(f.Data, ofdm.DataCells) {
		heard, err := rest.ReadByte()
		if err != nil || heard > 1 || rest.Len() < int(heard)*len(symbol)*cellBytes {
			return nil, errDamaged
		}
		for i := range int(heard) * len(symbol) {
			symbol[i] = readCell(rest.Next(cellBytes))
		}
	}
	if rest.Len() > 0 {
		return nil, errDamaged
	}
	return newCapture(f), nil
}
