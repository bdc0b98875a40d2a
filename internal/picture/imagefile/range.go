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

// FullRange never stretches.
var FullRange = Range{full: true}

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

// apply maps the samples of a picture of more than 8 bits, of which white is the largest
// possible, to 0 to 65535, in place. The notice is empty unless they are stretched.
func (r Range) apply(m image.Image, white int) (notice string) {
	s := rasterOf(m)
	if s.sampleBytes != 2 {
		if r.high != 0 {
			return "--range is not applied, since the samples have 8 bits or fewer"
		}
		return ""
	}
	if !r.full && (r.high != 0 || !s.looksWide(white)) {
		counts, low, high := s.histogram(1), r.low, r.high
		if high == 0 {
			low, high = narrowRange(counts, white)
		}
		if high != 0 {
			s.stretch(low, high)
			return describeStretch(counts, low, high, white)
		}
	}
	if white != math.MaxUint16 {
		s.stretch(0, white)
	}
	return ""
}

func describeStretch(counts []int, low, high, white int) string {
	least, most, total, clipped := len(counts), 0, 0, 0
	for v, count := range counts {
		if count > 0 {
			least, most, total = min(least, v), v, total+count
		}
		if v < low || v > high {
			clipped += count
		}
	}
	return fmt.Sprintf("the samples span %d to %d of 0 to %d; %d to %d is stretched from black to white, which clips %d of %d; --range chooses",
		min(least, most), most, white, low, high, clipped, total)
}

// looksWide spares a large, ordinary picture the full histogram, by subsampling it.
func (r raster) looksWide(white int) bool {
	const enoughPixels = 1 << 16
	step := len(r.Pix) / r.pixelBytes() / enoughPixels
	if step <= 1 {
		return false
	}
	low, high := percentiles(r.histogram(step | 1))
	return high-low > white/2
}

// narrowRange returns the range in use if that is under a quarter of the format's, and else 0, 0.
func narrowRange(counts []int, white int) (low, high int) {
	low, high = percentiles(counts)
	// Highlights and shadows near the percentiles belong to the picture; dead and hot pixels lie far off.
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

// alphaAt returns the alpha of the 16-bit pixel at an offset.
func (r raster) alphaAt(offset int) uint32 {
	if r.colors == 1 {
		return math.MaxUint16
	}
	return uint32(binary.BigEndian.Uint16(r.Pix[offset+6:]))
}

// histogram counts the samples of every step-th pixel, unless that is wholly transparent.
func (r raster) histogram(step int) []int {
	counts := make([]int, 1<<16)
	for offset := 0; offset < len(r.Pix); offset += step * r.pixelBytes() {
		if r.alphaAt(offset) != 0 {
			for c := range r.colors {
				counts[binary.BigEndian.Uint16(r.Pix[offset+2*c:])]++
			}
		}
	}
	return counts
}

// percentiles returns the range of all samples but one in 2,000 at either end.
func percentiles(counts []int) (low, high int) {
	total := 0
	for _, count := range counts {
		total += count
	}
	below, outliers := 0, total/2000
	for v, count := range counts {
		if below <= outliers {
			low = v
		}
		if total-below > outliers {
			high = v
		}
		below += count
	}
	return low, high
}

// stretch maps low to high onto 0 to 65535, and clips the rest. Alpha must not be premultiplied.
func (r raster) stretch(low, high int) {
	levels := make([]uint16, 1<<16)
	for v := range levels {
		levels[v] = uint16(math.Round(float64(min(max(v, low), high)-low) * math.MaxUint16 / float64(high-low)))
	}
	n := r.pixelBytes()
	parallel.Ranges(len(r.Pix)/n, stripPixels, func(from, to int) {
		for offset := from * n; offset < to*n; offset += n {
			for c := range r.colors {
				sample := r.Pix[offset+2*c:]
				binary.BigEndian.PutUint16(sample, levels[binary.BigEndian.Uint16(sample)])
			}
		}
	})
}
