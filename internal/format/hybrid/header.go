package hybrid

import (
	"cmp"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format/fields"
)

const version = 1

// A header describes a transmission with a digital base, or else a linear one.
type header struct {
	Layout
	spectrum *spectrum // of a linear transmission, whose layout has only its shape
	symbols  int
}

// commonSides are those of the square pictures of data sets, which cannot afford a longer header.
var commonSides = []int{16, 24, 28, 32, 48, 64, 96, 128}

// shortHeader is the bytes of a header that is linear and has a common side, and need not say so.
const shortHeader = 2

func (h *header) isShort() bool {
	return h.spectrum != nil && h.Width == h.Height && slices.Contains(commonSides, h.Width)
}

func (h *header) fields(f *fields.Coder, short bool) {
	number := version
	fields.Choice(f, "symbol format", &number, []int{version}, 1)
	f.Flag(&h.Color)
	linear := short || h.spectrum != nil
	if short {
		fields.Choice(f, "side", &h.Width, commonSides, 3)
		h.Height = h.Width
	} else {
		f.Flag(&linear)
		f.Number(&h.Width, 7)
		f.Number(&h.Height, 7)
	}
	f.Require(h.Width > 0 && h.Height > 0, "the picture is empty")
	if linear {
		f.Require(max(h.Width, h.Height) <= mostLinearSide, "the picture is too large to be linear")
		h.spectrum = cmp.Or(h.spectrum, new(spectrum))
		h.spectrum.fields(f)
		return
	}
	f.Number(&h.symbols, 15)
	f.Require(h.symbols <= maxSymbols, "it has too many symbols")
	h.Layout.Fields(f)
}

// everySlot gives a header all the slots that the frame has.
const everySlot = math.MaxInt32

// headerCodes stand in the order of their cost. The least number of slots for a length is the code's rate of 1/3.
var headerCodes = []HeaderCode{
	{3, 1, 48}, {5, 1, 72}, {7, 1, 96}, {7, 1, 192},
	{16, 3, 204}, {16, 3, everySlot}, {26, 3, everySlot},
}

func (c HeaderCode) leastSlots() int { return 12 * (c.Bytes + 1) }

func (h *header) marshal() []byte {
	f := fields.Writing()
	h.fields(f, h.isShort())
	return f.Writer.Bytes()
}
