package imagefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Range says which samples of more than 8 bits become black and white. The
// zero Range stretches a picture that uses little of its format's range.
type Range struct {
	full      bool
	low, high int
}

// ParseRange reads "auto", "full" or "LOW:HIGH".
func ParseRange(text string) (Range, error) {
	if text == "auto" || text == "full" {
		return Range{full: text == "full"}, nil
	}
	lowText, highText, _ := strings.Cut(text, ":")
	low, lowErr := strconv.ParseUint(lowText, 10, 16)
	high, highErr := strconv.ParseUint(highText, 10, 16)
	if lowErr != nil || highErr != nil || low >= high {
		return Range{}, errors.New("want auto, full or LOW:HIGH, rising and within 0 to 65535, such as 0:1023")
	}
	return Range{low: int(low), high: int(high)}, nil
}

func (r Range) String() string {
	switch {
	case r.full:
		return "full"
	case r.high == 0:
		return "auto"
	}
	return fmt.Sprintf("%d:%d", r.low, r.high)
}

// deepSamples are those of a 16-bit picture: grey, or R, G, B and alpha.
type deepSamples struct {
	pix                []byte
	colors, pixelBytes int
	premultiplied      bool
}

func deepSamplesOf(m image.Image) (s deepSamples, ok bool) {
	switch m := m.(type) {
	case *image.Gray16:
		return deepSamples{m.Pix, 1, 2, false}, true
	case *image.RGBA64:
		return deepSamples{m.Pix, 3, 8, true}, true
	case *image.NRGBA64:
		return deepSamples{m.Pix, 3, 8, false}, true
	}
	return s, false
}

func (s deepSamples) alphaAt(offset int) uint32 {
	if s.colors == 1 {
		return math.MaxUint16
	}
	return uint32(binary.BigEndian.Uint16(s.pix[offset+6:]))
}

// apply brings m's samples, of which white is the largest possible, to the
// range of 16 bits, in place, and says what becomes of them.
func (r Range) apply(m image.Image, white int) (notice string) {
	s, deep := deepSamplesOf(m)
	if !deep {
		if r.high != 0 {
			return "--range is not applied, since the samples have 8 bits or fewer"
		}
		return ""
	}
	low, high := r.low, r.high
	if r == (Range{}) {
		if low, high = s.narrowRange(white); high != 0 {
			notice = fmt.Sprintf("the samples use only %d to %d of 0 to %d, and are stretched from black to white; --range chooses", low, high, white)
		}
	} else if !r.full {
		notice = fmt.Sprintf("samples from %d to %d are stretched from black to white", low, high)
	}
	if high == 0 {
		low, high, notice = 0, white, noticeDepth
	}
	if low != 0 || high != math.MaxUint16 {
		s.stretch(low, high)
	}
	return notice
}

// narrowRange returns the range in use if that is under a quarter of the format's, and else 0, 0.
func (s deepSamples) narrowRange(white int) (low, high int) {
	const glancePixels = 1 << 16
	// A glance at a large picture is enough to see that it is ordinary.
	if step := len(s.pix) / s.pixelBytes / glancePixels; step > 1 {
		if low, high = bulk(s.histogram(step | 1)); high-low > white/2 {
			return 0, 0
		}
	}
	counts := s.histogram(1)
	low, high = bulk(counts)
	// Highlights and shadows near the bulk belong to the picture; dead and hot pixels lie far off.
	from, to := low-(high-low)/2, high+(high-low)/2
	widened := white == math.MaxUint16 // from 8 bits, and so meant as it is
	for v, count := range counts {
		if count > 0 && v >= from && v <= to {
			low, high = min(low, v), max(high, v)
			widened = widened && v%0x101 == 0
		}
	}
	if widened || low >= high || high-low > white/4 {
		return 0, 0
	}
	return low, high
}

// histogram counts the samples of every step-th pixel, unless that is wholly transparent.
func (s deepSamples) histogram(step int) []int {
	counts := make([]int, 1<<16)
	for offset := 0; offset < len(s.pix); offset += step * s.pixelBytes {
		if s.alphaAt(offset) != 0 {
			for c := range s.colors {
				counts[binary.BigEndian.Uint16(s.pix[offset+2*c:])]++
			}
		}
	}
	return counts
}

// bulk returns the range of all samples but one in 2,000 at either end.
func bulk(counts []int) (low, high int) {
	total := 0
	for _, count := range counts {
		total += count
	}
	below, strays := 0, total/2000
	for v, count := range counts {
		if below <= strays {
			low = v
		}
		if total-below > strays {
			high = v
		}
		below += count
	}
	return low, high
}

// stretch rounds straight to 8 bits, so that the samples are not rounded twice.
func (s deepSamples) stretch(low, high int) {
	levels := make([]byte, 1<<16)
	for v := range levels {
		levels[v] = byte(((min(max(v, low), high)-low)*math.MaxUint8 + (high-low)/2) / (high - low))
	}
	be := binary.BigEndian
	parallel.Ranges(len(s.pix)/s.pixelBytes, stripPixels, func(from, to int) {
		for offset := from * s.pixelBytes; offset < to*s.pixelBytes; offset += s.pixelBytes {
			alpha := s.alphaAt(offset)
			for c := range s.colors {
				sample := s.pix[offset+2*c:]
				if v := uint32(be.Uint16(sample)); !s.premultiplied || alpha == math.MaxUint16 {
					sample[0], sample[1] = levels[v], levels[v]
				} else {
					level := uint32(levels[min(v*math.MaxUint16/max(alpha, 1), math.MaxUint16)])
					be.PutUint16(sample, uint16(level*alpha/math.MaxUint8))
				}
			}
		}
	})
}
