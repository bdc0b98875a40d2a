package tifffile

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/image/ccitt"
)

// Bits of the tag for Group 3's options.
const (
	faxTwoDimensional = 1
	faxFillBits       = 4
)

// A fax's white runs are zeros, whichever colour the file says that zero is.
var whiteAsZeros = &ccitt.Options{Invert: true}

func (p *Page) decompressFax(r io.Reader, rows int) (io.Reader, error) {
	switch {
	case p.compression == faxGroup4:
		return ccitt.NewReader(r, ccitt.MSB, ccitt.Group4, p.blockWidth, rows, whiteAsZeros), nil
	case p.value(tagGroup3Options, 0)&faxFillBits == 0:
		return ccitt.NewReader(r, ccitt.MSB, ccitt.Group3, p.blockWidth, rows, whiteAsZeros), nil
	}
	// Package ccitt stumbles over fill bits between rows, so each row is a fax of its own.
	lines, rowBytes := bufio.NewReader(r), (p.blockWidth+7)/8
	nextFilledLine(lines) // an EOL precedes the first row too
	out := make([]byte, rows*rowBytes)
	for y := range rows {
		row := ccitt.NewReader(bytes.NewReader(nextFilledLine(lines)), ccitt.MSB, ccitt.Group3, p.blockWidth, 1, whiteAsZeros)
		if _, err := io.ReadFull(row, out[y*rowBytes:][:rowBytes]); err != nil {
			return nil, err
		}
	}
	return bytes.NewReader(out), nil
}

// nextFilledLine returns the next row's bits, led by an EOL code without fill bits.
// EOL is eleven zeros and a one, and fill bits make it end on a byte boundary.
func nextFilledLine(r *bufio.Reader) []byte {
	line, previous := []byte{0x00}, byte(0x01)
	for {
		b, err := r.ReadByte()
		line = append(line, previous<<4|b>>4)
		if err != nil || b == 0x01 && previous&0x0f == 0 {
			return line
		}
		previous = b
	}
}
