package codec

import (
	"cmp"
	"fmt"
	"math"
)

const (
	maxSide = 1 << 20
	// maxAddressable keeps every length in bytes, and on 64 bits in bits, within an int.
	maxAddressable = math.MaxInt / 32

	// A file must earn the memory that its header asks for: above smallPicture with
	// a byte for each pixelsPerByte, and above that or smallFile with a hundredth
	// of the length it promises.
	smallPicture  = 1 << 22
	smallFile     = 1 << 20
	pixelsPerByte = 1024
)

func checkSize(width, height int, maxPixels int64) error {
	limit := min(cmp.Or(maxPixels, DefaultMaxPixels), maxAddressable)
	switch {
	case width > maxSide || height > maxSide:
		return fmt.Errorf("%w: %d×%d, and a side may have %d pixels", ErrTooLarge, width, height, maxSide)
	case int64(width)*int64(height) > limit:
		return fmt.Errorf("%w: %d×%d is beyond the limit of %d pixels", ErrTooLarge, width, height, limit)
	}
	return nil
}

// leastFileBytes is the length below which a file of this size is refused.
func (h *header) leastFileBytes() int {
	if h.pixels() <= smallPicture {
		return 0
	}
	return h.pixels() / pixelsPerByte
}

func (h *header) checkSliver(arrived, promised int) error {
	if least := h.leastFileBytes(); (least > 0 || promised > smallFile) && arrived < max(least, promised/100) {
		return FormatError(fmt.Sprintf("the header claims %d×%d pixels in %d bytes, but the file has only %d", h.width, h.height, max(least, promised), arrived))
	}
	return nil
}
