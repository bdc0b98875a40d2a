package imagefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/mem"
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
	h := pnmHeader{text: kind < 3, bitmap: kind%3 == 0, channels: 1, maxValue: 1}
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
	if float64(src.size-start-1) == h.leastBytes() && string(src.at(start-1, 2)) == "\r\n" {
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
	case h.maxValue > math.MaxUint8:
		return 2 * samples
	}
	return samples
}

func inspectPNM(src source) (header, error) {
	pnm, err := readPNMHeader(src)
	return header{width: pnm.width, height: pnm.height, white: pnm.maxValue, pixelsPerByte: 8}, err
}

// startsAsPNM tells a Netpbm file from a text that starts with "P1" to "P6":
// its header, and the first sample of a text raster, are numbers.
func startsAsPNM(start []byte) bool {
	r := bufio.NewReader(bytes.NewReader(start[2:]))
	for range map[byte]int{'1': 3, '2': 4, '3': 4, '4': 2, '5': 3, '6': 3}[start[1]] {
		b, err := skipSpace(r)
		for ; err == nil && !isSpace(b); b, err = readPastComment(r) {
			if b < '0' || b > '9' {
				return false
			}
		}
	}
	return true
}

func decodePNM(src source) (image.Image, error) {
	h, err := readPNMHeader(src)
	if err != nil {
		return nil, err
	}
	if float64(h.raster.size) < h.leastBytes() {
		return nil, io.ErrUnexpectedEOF
	}
	if h.maxValue > math.MaxUint8 {
		return h.readDeep()
	}
	if h.channels == 1 {
		m := mem.NewGray(h.width, h.height)
		return m, h.readRaster(func(first int, samples []byte) { copy(m.Pix[first:], samples) })
	}
	m := mem.NewRGBA(h.width, h.height)
	return opaque{m}, h.readRaster(func(first int, samples []byte) { addAlpha(m.Pix[4*first:], samples) })
}

// A stripSink takes 8-bit samples, and the number of the pixel at which they start.
type stripSink func(first int, samples []byte)

func (h pnmHeader) readRaster(store stripSink) error {
	if !h.text && h.maxValue == math.MaxUint8 {
		return h.readBytes(store)
	}
	eightBits := make([]byte, h.maxValue+1)
	for v := range eightBits {
		eightBits[v] = byte((v*math.MaxUint8 + h.maxValue/2) / h.maxValue)
	}
	next, pixels := h.sampleReader(), h.width*h.height
	strip := make([]byte, h.channels*min(pixels, stripPixels))
	for first := 0; first < pixels; first += stripPixels {
		strip = strip[:h.channels*min(pixels-first, stripPixels)]
		for i := range strip {
			v, err := next()
			if err != nil {
				return err
			}
			if v > h.maxValue {
				return h.tooLarge(v)
			}
			strip[i] = eightBits[v]
		}
		store(first, strip)
	}
	return nil
}

func (h pnmHeader) tooLarge(sample int) error {
	return fmt.Errorf("a sample is %d, above the stated largest, %d", sample, h.maxValue)
}

// readDeep keeps samples of more than 8 bits as they are.
func (h pnmHeader) readDeep() (image.Image, error) {
	pixelBytes := map[int]int{1: 2, 3: 8}[h.channels]
	pixels, next := h.width*h.height, h.deepStripReader()
	pix, strip := mem.Make[byte](pixels*pixelBytes), make([]byte, 2*h.channels*min(pixels, stripPixels))
	for first := 0; first < pixels; first += stripPixels {
		strip = strip[:2*h.channels*min(pixels-first, stripPixels)]
		if err := next(strip); err != nil {
			return nil, err
		}
		out := pix[first*pixelBytes:]
		if h.channels == 1 {
			copy(out, strip)
			continue
		}
		for rgb := strip; len(rgb) >= 6; rgb, out = rgb[6:], out[8:] {
			*(*[6]byte)(out), out[6], out[7] = [6]byte(rgb), 0xff, 0xff
		}
	}
	m := &image.RGBA64{Pix: pix, Stride: h.width * pixelBytes, Rect: image.Rect(0, 0, h.width, h.height)}
	if h.channels == 1 {
		return (*image.Gray16)(m), nil
	}
	return m, nil
}

// deepStripReader returns a function that fills a strip with big-endian samples.
func (h pnmHeader) deepStripReader() func(strip []byte) error {
	if h.text {
		next := h.sampleReader()
		return func(strip []byte) error {
			for ; len(strip) > 0; strip = strip[2:] {
				v, err := next()
				if err != nil {
					return err
				}
				if v > h.maxValue {
					return h.tooLarge(v)
				}
				binary.BigEndian.PutUint16(strip, uint16(v))
			}
			return nil
		}
	}
	r := h.raster.section()
	return func(strip []byte) error {
		_, err := io.ReadFull(r, strip)
		for ; err == nil && h.maxValue < math.MaxUint16 && len(strip) > 0; strip = strip[2:] {
			if v := int(binary.BigEndian.Uint16(strip)); v > h.maxValue {
				err = h.tooLarge(v)
			}
		}
		return err
	}
}

// readBytes reads the common form, whose strips need no scaling, on all cores.
func (h pnmHeader) readBytes(store stripSink) (err error) {
	// Cores that work side by side would each clear the same fresh huge page.
	const sharePixels = 32 * stripPixels
	var once sync.Once
	pixels := h.width * h.height
	parallel.ForWith((pixels+sharePixels-1)/sharePixels, func(buffer *[]byte, share int) {
		if *buffer == nil {
			*buffer = make([]byte, h.channels*min(pixels, stripPixels))
		}
		end := min(pixels, (share+1)*sharePixels)
		for first := share * sharePixels; first < end; first += stripPixels {
			strip := (*buffer)[:h.channels*min(end-first, stripPixels)]
			if n, failure := h.raster.ReadAt(strip, int64(first)*int64(h.channels)); n < len(strip) {
				once.Do(func() { err = failure })
				return
			}
			store(first, strip)
		}
	})
	return err
}

// sampleReader returns a function that reads the next sample of a text or 8-bit raster, with 0 for black.
func (h pnmHeader) sampleReader() func() (int, error) {
	r := h.raster.stream()
	switch {
	case h.text && h.bitmap:
		return func() (int, error) {
			digit, err := skipSpace(r)
			if err == nil && digit != '0' && digit != '1' {
				err = fmt.Errorf("%q stands where 0 or 1 should", digit)
			}
			return int('1' - digit), err
		}
	case h.text:
		return func() (int, error) { return readNumber(r) }
	case h.bitmap:
		x, packed := 0, byte(0)
		return func() (v int, err error) {
			if x%8 == 0 {
				packed, err = r.ReadByte()
			}
			v = int(^packed >> (7 - x%8) & 1)
			x = (x + 1) % h.width
			return v, err
		}
	}
	return func() (int, error) {
		b, err := r.ReadByte()
		return int(b), err
	}
}

// readNumber reads a decimal number and the white space that ends it.
func readNumber(r *bufio.Reader) (int, error) {
	b, err := skipSpace(r)
	if err != nil {
		return 0, err
	}
	number := int64(0)
	for ; err == nil && !isSpace(b); b, err = readPastComment(r) {
		if b < '0' || b > '9' {
			return 0, fmt.Errorf("%q stands where a number should", b)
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
