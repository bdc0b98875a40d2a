package format

import (
	"fmt"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
)

const (
	// DefaultMaxPixels is the largest picture accepted unless an option says otherwise.
	DefaultMaxPixels = 250_000_000
	// MaxBroadcastPixels replaces it for packets and sound, since a station decodes what any stranger sends.
	MaxBroadcastPixels = 50_000_000
	// MaxSide is the greatest width or height.
	MaxSide = 1 << 20
	// MaxAddressable pixels keep every length in bytes, and on 64 bits in bits, within an int.
	MaxAddressable = math.MaxInt / 32

	// A file must earn the memory that its header asks for: above smallPicture with
	// a byte for each pixelsPerByte, and above that or smallFile with a hundredth
	// of the length it promises.
	smallPicture  = 1 << 22
	smallFile     = 1 << 20
	pixelsPerByte = 1024
)

// CheckSize refuses a picture beyond the limits.
func CheckSize(s color.Shape, maxPixels int64) error {
	limit := min(maxPixels, MaxAddressable)
	switch {
	case s.Width > MaxSide || s.Height > MaxSide:
		return fmt.Errorf("%w: %d×%d, and a side may have %d pixels", ErrTooLarge, s.Width, s.Height, MaxSide)
	case int64(s.Width)*int64(s.Height) > limit:
		return fmt.Errorf("%w: %d×%d is beyond the limit of %d pixels", ErrTooLarge, s.Width, s.Height, limit)
	}
	return nil
}

// LeastFileBytes is the length below which a file of this shape is refused.
func LeastFileBytes(s color.Shape) int {
	if s.Pixels() <= smallPicture {
		return 0
	}
	return s.Pixels() / pixelsPerByte
}

// CheckArrival refuses a sliver of a large file, which would cost far more to decode than to send.
func (s *Info) CheckArrival(arrived int) error {
	if least := LeastFileBytes(s.Shape); (least > 0 || s.Bytes > smallFile) && arrived < max(least, s.Bytes/100) {
		return Invalid(fmt.Sprintf("the header claims %d×%d pixels in %d bytes, but the file has only %d", s.Width, s.Height, max(least, s.Bytes), arrived))
	}
	return nil
}
