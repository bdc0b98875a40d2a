package imagefile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// A Range says which samples of more than 8 bits become black and white. The
// zero Range stretches a picture that uses little of its format's range.
type Range struct {
	full      bool
	low, high float64
}

// FullRange never stretches.
var FullRange = Range{full: true}

// ParseRange reads "auto", "full" or "LOW:HIGH".
func ParseRange(text string) (Range, error) {
	if text == "auto" || text == "full" {
		return Range{full: text == "full"}, nil
	}
	lowText, highText, _ := strings.Cut(text, ":")
	low, lowErr := strconv.ParseFloat(lowText, 64)
	high, highErr := strconv.ParseFloat(highText, 64)
	if lowErr != nil || highErr != nil || !(low < high) || math.IsInf(high-low, 0) {
		return Range{}, errors.New("want auto, full or LOW:HIGH, rising, such as 0:1023 or -50.5:800")
	}
	return Range{low: low, high: high}, nil
}

func (r Range) String() string {
	switch {
	case r.full:
		return "full"
	case !r.isChosen():
		return "auto"
	}
	return fmt.Sprintf("%g:%g", r.low, r.high)
}

func (r Range) isChosen() bool { return r.low < r.high }

// apply maps the samples, of which white is the largest possible, to the whole range of their
// type, in place. Only those of more than 8 bits are stretched, and then there is a notice.
func (r Range) apply(s raster, white int) (notice string) {
	switch {
	case s.sampleBytes != 2 && r.isChosen():
		notice = "--range is not applied, since the samples have 8 bits or fewer"
	case s.sampleBytes == 2 && !r.full && (r.isChosen() || !s.looksWide(white)):
		counts := s.histogram(1)
		if !r.isChosen() {
			low, high := narrowRange(counts, white)
			r.low, r.high = float64(low), float64(high)
		}
		if r.isChosen() {
			s.stretch(r.low, r.high)
			return r.describeStretch(counts, white)
		}
	}
	if white != s.top() {
		s.stretch(0, float64(white))
	}
	return notice
}

func (r Range) describeStretch(counts []int, white int) string {
	least, most, total, clipped := len(counts), 0, 0, 0
	for v, count := range counts {
		if count > 0 {
			least, most, total = min(least, v), v, total+count
		}
		if float64(v) < r.low || float64(v) > r.high {
			clipped += count
		}
	}
	return fmt.Sprintf("the samples span %d to %d of 0 to %d; %s", min(least, most), most, white, r.describe(clipped, total))
}

func (r Range) describe(clipped, total int) string {
	return fmt.Sprintf("%.7g to %.7g is stretched from black to white, which clips %d of %d; --range chooses", r.low, r.high, clipped, total)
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

// One sample in outlierShare, at either end, may be a dead or hot pixel.
const outlierShare = 2000

// percentiles returns the range of all samples but those outliers.
func percentiles(counts []int) (low, high int) {
	total := 0
	for _, count := range counts {
		total += count
	}
	below, outliers := 0, total/outlierShare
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

// level maps low to high onto 0 to top, and clips the rest.
func level(v, low, high float64, top int) uint16 {
	return uint16(math.Round((min(max(v, low), high) - low) * float64(top) / (high - low)))
}

// stretch maps low to high onto the whole range of the type. Alpha must not be premultiplied.
func (r raster) stretch(low, high float64) {
	levels := make([]uint16, r.top()+1)
	for v := range levels {
		levels[v] = level(float64(v), low, high, r.top())
	}
	n := r.pixelBytes()
	parallel.Ranges(len(r.Pix)/n, stripPixels, func(from, to int) {
		for offset := from * n; offset < to*n; offset += n {
			for c := range r.colors {
				r.setSample(offset, c, levels[r.sample(offset, c)])
			}
		}
	})
}
