package imagefile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// stripPixels is how much of a PNM file is converted at a time: it stays in the cache.
const stripPixels = 1 << 16

// A pnmHeader starts a Netpbm file, P1 to P6.
type pnmHeader struct {
	text, bitmap  bool
	channels      int
	width, height int
	maxValue      int
	raster        source
}

func readPNMHeader(src source) (pnmHeader, error) {
	kind := src.at(1, 1)[0] - '1'
	h := pnmHeader{text: kind < 3, bitmap: kind%3 == 0, channels: 1, maxValue: math.MaxUint8}
	if kind%3 == 2 {
		h.channels = 3
	}
	fields := []*int{&h.width, &h.height, &h.maxValue}
	if h.bitmap {
		fields = fields[:2]
	}
	rest := src.slice(2, src.size).section()
	r := bufio.NewReader(rest)
	for _, field := range fields {
		var err error
		if *field, err = readNumber(r); err != nil {
			return h, err
		}
	}
	if h.maxValue < 1 || h.maxValue > math.MaxUint16 {
		return h, fmt.Errorf("its largest sample value is %d, not 1 to 65535", h.maxValue)
	}
	consumed, _ := rest.Seek(0, io.SeekCurrent)
	start := 2 + consumed - int64(r.Buffered())
	// The header ends with one white space, but programs on Windows write two.
	if float64(src.size-start-1) >= h.leastBytes() && string(src.at(start-1, 2)) == "\r\n" {
		start++
	}
	h.raster = src.slice(start, src.size)
	return h, nil
}

// leastBytes is the length of a binary raster, and a lower bound on a text one.
// It is a float64 because the sides have not been checked.
func (h pnmHeader) leastBytes() float64 {
	samples := float64(h.width) * float64(h.height) * float64(h.channels)
	switch {
	case h.text:
		return samples
	case h.bitmap:
		return math.Ceil(float64(h.width)/8) * float64(h.height)
	}
	return samples * float64(h.sampleBytes())
}

func openPNM(src source, h *header) (decoder, error) {
	pnm, err := readPNMHeader(src)
	h.width, h.height, h.white, h.pixelsPerByte = pnm.width, pnm.height, pnm.maxValue, 8
	return func() (image.Image, error) { return pnm.decode(h) }, err
}

// startsAsPNM tells a Netpbm file from a text that starts with "P1" to "P6":
// its header, and the first sample of a text raster, are numbers.
func startsAsPNM(start []byte) bool {
	r := bufio.NewReader(bytes.NewReader(start[2:]))
	for range map[byte]int{'1': 3, '2': 4, '3': 4, '4': 2, '5': 3, '6': 3}[start[1]] {
		if _, err := readNumber(r); errors.Is(err, errNoNumber) {
			return false
		}
	}
	return true
}

func (h pnmHeader) decode(file *header) (image.Image, error) {
	if float64(h.raster.size) < h.leastBytes() {
		return nil, io.ErrUnexpectedEOF
	}
	surplus := h.raster.slice(int64(h.leastBytes()), h.raster.size)
	if h.text || h.bitmap {
		r := h.raster.stream()
		samples, err := h.unpack(r)
		if err != nil {
			return nil, err
		}
		if _, err := skipSpace(r); err == nil && h.text {
			file.note("the file has more samples than its header accounts for, so the picture may be garbled")
		}
		h.raster = sourceOf(samples)
	}
	// A last line end is common, and harmless.
	if end := string(surplus.start(3)); !h.text && end != "\n" && end != "\r\n" {
		file.noteSurplus(surplus.size)
	}
	return h.readRaster()
}

func (h pnmHeader) sampleBytes() int {
	if h.maxValue > math.MaxUint8 {
		return 2
	}
	return 1
}

// unpack turns a text raster or a bitmap into the raster of a binary PGM or PPM file.
func (h pnmHeader) unpack(r *bufio.Reader) ([]byte, error) {
	samples := make([]byte, 0, h.width*h.height*h.channels*h.sampleBytes())
	var b byte
	for i := range h.width * h.height * h.channels {
		var v int
		var err error
		switch {
		case !h.bitmap:
			v, err = readNumber(r)
		case h.text:
			if b, err = skipSpace(r); err == nil && b != '0' && b != '1' {
				err = fmt.Errorf("%q stands where 0 or 1 should", b)
			}
			v = int('1'-b) * math.MaxUint8 // 1 is black
		default:
			bit := i % h.width % 8
			if bit == 0 {
				b, err = r.ReadByte()
			}
			v = int(^b>>(7-bit)&1) * math.MaxUint8
		}
		if err != nil {
			return nil, err
		}
		if v > h.maxValue {
			return nil, h.tooLarge(v)
		}
		if h.maxValue > math.MaxUint8 {
			samples = append(samples, byte(v>>8))
		}
		samples = append(samples, byte(v))
	}
	return samples, nil
}

func (h pnmHeader) tooLarge(sample int) error {
	return fmt.Errorf("a sample is %d, above the stated largest, %d", sample, h.maxValue)
}

// readRaster reads a binary raster on all cores. Samples keep their numbers.
func (h pnmHeader) readRaster() (image.Image, error) {
	// A share spans several huge pages, so that two cores do not fault on the same one.
	const sharePixels = 32 * stripPixels
	out := newRaster(image.Pt(h.width, h.height), h.channels, h.sampleBytes())
	pixels, inBytes := h.width*h.height, h.channels*h.sampleBytes()
	err := parallel.Try(context.Background(), num.CeilDiv(pixels, sharePixels), func(share int) error {
		buffer := make([]byte, inBytes*min(pixels, stripPixels))
		end := min(pixels, (share+1)*sharePixels)
		for first := share * sharePixels; first < end; first += stripPixels {
			strip := buffer[:inBytes*min(end-first, stripPixels)]
			if n, err := h.raster.ReadAt(strip, int64(first)*int64(inBytes)); n < len(strip) {
				return err
			}
			if err := h.check(strip); err != nil {
				return err
			}
			switch pix := out.Pix[first*out.pixelBytes():]; inBytes {
			case 3:
				addAlpha(pix, strip)
			case 6:
				for ; len(strip) > 0; strip, pix = strip[6:], pix[8:] {
					*(*[6]byte)(pix), pix[6], pix[7] = [6]byte(strip), 0xff, 0xff
				}
			default:
				copy(pix, strip)
			}
		}
		return nil
	})
	return out.image(), err
}

// check holds samples to the stated largest.
func (h pnmHeader) check(samples []byte) error {
	switch {
	case h.maxValue < math.MaxUint8:
		if v := int(slices.Max(samples)); v > h.maxValue {
			return h.tooLarge(v)
		}
	case h.maxValue > math.MaxUint8 && h.maxValue < math.MaxUint16:
		for ; len(samples) > 0; samples = samples[2:] {
			if v := int(binary.BigEndian.Uint16(samples)); v > h.maxValue {
				return h.tooLarge(v)
			}
		}
	}
	return nil
}

var errNoNumber = errors.New("stands where a number should")

// readNumber reads a decimal number and the white space that ends it.
func readNumber(r *bufio.Reader) (int, error) {
	b, err := skipSpace(r)
	if err != nil {
		return 0, err
	}
	number := int64(0)
	for ; err == nil && !isSpace(b); b, err = readPastComment(r) {
		if b < '0' || b > '9' {
			return 0, fmt.Errorf("%q %w", b, errNoNumber)
		}
		if number = 10*number + int64(b-'0'); number > math.MaxInt32 {
			return 0, errors.New("a number is too large")
		}
	}
	if err == io.EOF {
		err = nil
	}
	return int(number), err
}

// skipSpace returns the next byte that is neither white space nor comment.
func skipSpace(r *bufio.Reader) (byte, error) {
	for {
		if b, err := readPastComment(r); err != nil || !isSpace(b) {
			return b, err
		}
	}
}

// readPastComment reads a byte; a comment counts as the line end that closes it.
func readPastComment(r *bufio.Reader) (byte, error) {
	b, err := r.ReadByte()
	if b == '#' {
		for err == nil && b != '\n' && b != '\r' {
			b, err = r.ReadByte()
		}
	}
	return b, err
}

func isSpace(b byte) bool { return b == ' ' || (b >= '\t' && b <= '\r') }
