package audio

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"slices"
)

// A scale tells how fine and how large samples can be.
type scale struct {
	step    float64 // between the values nearest to zero; 0 for floats
	ceiling float32 // a sample from here to full scale counts as clipped
}

// nearFullScale allows for the dither or the rounding of a sample that was clipped earlier.
const nearFullScale = 0.999

func integerScale(bits int) scale {
	step := math.Ldexp(1, 1-bits)
	return scale{step, float32(min(1-step, nearFullScale))}
}

// An encoding is a way to store a sample by itself.
type encoding struct {
	bytes int
	value func(word uint64) float32 // of a word with the sample in its low bytes, and anything above
	scale
}

func signed(bytes int) encoding {
	shift := uint(32-8*bytes) & 31
	return encoding{bytes, func(word uint64) float32 { return float32(int32(word)<<shift) / (1 << 31) }, integerScale(8 * bytes)}
}

var (
	unsigned8 = encoding{1, func(word uint64) float32 { return float32(int(uint8(word))-128) / 128 }, integerScale(8)}
	single    = encoding{4, func(word uint64) float32 { return sane(float64(math.Float32frombits(uint32(word)))) }, scale{0, nearFullScale}}
	double    = encoding{8, func(word uint64) float32 { return sane(math.Float64frombits(word)) }, scale{0, nearFullScale}}
	muLaw     = encoding{1, expandMuLaw, scale{8.0 / (1 << 15), 0.98}}
	aLaw      = encoding{1, expandALaw, scale{16.0 / (1 << 15), 0.98}}
)

// sane silences NaN, and what is too large even for a program that stores integers as floats.
func sane(x float64) float32 {
	if math.Abs(x) <= 1<<31 {
		return float32(x)
	}
	return 0
}

// expandMuLaw and expandALaw follow ITU-T G.711: a sign, three bits of exponent and four of mantissa.
func expandMuLaw(word uint64) float32 {
	const bias = 0x84
	code := int(^uint8(word))
	magnitude := (code&15<<3+bias)<<(code>>4&7) - bias
	return float32((1-code>>7*2)*magnitude) / (1 << 15)
}

func expandALaw(word uint64) float32 {
	code := int(uint8(word) ^ 0x55)
	magnitude := code&15<<4 + 8
	if exponent := code >> 4 & 7; exponent > 0 {
		magnitude = (magnitude + 0x100) << (exponent - 1)
	}
	return float32((code>>7*2-1)*magnitude) / (1 << 15)
}

// A packing is how samples stand in a row.
type packing struct {
	encoding
	stride    int // bytes from one sample to the next
	bigEndian bool
}

func (p packing) unpack(samples []float32, data []byte) []float32 {
	samples = slices.Grow(samples, len(data)/p.stride)
	for ; len(data) >= p.stride; data = data[p.stride:] {
		var word uint64
		if len(data) >= 8 {
			word = binary.LittleEndian.Uint64(data)
		} else {
			var last [8]byte
			copy(last[:], data)
			word = binary.LittleEndian.Uint64(last[:])
		}
		if p.bigEndian {
			word = bits.ReverseBytes64(word) >> (64 - 8*p.bytes)
		}
		samples = append(samples, p.value(word))
	}
	return samples
}

// endless is the length of samples that go on until the stream ends.
const endless = math.MaxInt64

// declaredLength sees through what programs write into a pipe, where they cannot go back to
// put the length: 0, or nearly 2 or 4 GiB. A file that really is so long is read to its end too.
func declaredLength(field uint32) int64 {
	if field == 0 || field >= 0x7fff0000 {
		return endless
	}
	return int64(field)
}

// A pcmDecoder reads samples that are not compressed.
type pcmDecoder struct {
	in *bufio.Reader
	packing
	channels int
	left     int64 // bytes
}

func (d *pcmDecoder) frameBytes() int64 { return int64(d.stride * d.channels) }

func (d *pcmDecoder) decode(samples []float32) ([]float32, error) {
	if d.left < d.frameBytes() {
		return samples, io.EOF
	}
	if _, err := d.in.Peek(int(d.frameBytes())); err != nil {
		return samples, io.EOF
	}
	size := min(int64(d.in.Buffered()), d.left) / d.frameBytes() * d.frameBytes()
	data, _ := d.in.Peek(int(size))
	samples = d.unpack(samples, data)
	d.in.Discard(len(data))
	d.left -= size
	return samples, nil
}

// skip discards n bytes, or all that there are.
func skip(in io.Reader, n int64) { io.CopyN(io.Discard, in, n) }
