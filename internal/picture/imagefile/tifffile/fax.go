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

func (p *Page) expandFax(r io.Reader, rows int) (io.Reader, error) {
	switch {
	case p.compression == faxGroup4:
		return ccitt.NewReader(r, ccitt.MSB, ccitt.Group4, p.blockWidth, rows, whiteAsZeros), nil
	case p.value(tagGroup3Options, 0)&faxFillBits == 0:
		return ccitt.NewReader(r, ccitt.MSB, ccitt.Group3, p.blockWidth, rows, whiteAsZeros), nil
	}
	// Package ccitt stumbles over fill bits between rows, so each row is a fax of its own.
	lines, rowBytes := bufio.NewReader(r), (p.blockWidth+7)/8
	nextFilledLine(lines) // the end of a line also starts the first
	out := make([]byte, rows*rowBytes)
	for y := range rows {
		row := ccitt.NewReader(bytes.NewReader(nextFilledLine(lines)), ccitt.MSB, ccitt.Group3, p.blockWidth, 1, whiteAsZeros)
		if _, err := io.ReadFull(row, out[y*rowBytes:][:rowBytes]); err != nil {
			return nil, err
		}
	}
	return bytes.NewReader(out), nil
}

// nextFilledLine returns a row's bits after an end of a line with no fill. That
// is eleven zeros and a one, which fill bits put at the end of a byte.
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
