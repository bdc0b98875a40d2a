package codec

import (
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
)

// A FormatError reports data that is no .imx file, or one whose header is beyond repair.
type FormatError string

func (e FormatError) Error() string { return string(e) }

// An UnsupportedError reports a sound file that this version cannot read.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// An OptionError reports a field of Options that is out of range.
type OptionError struct {
	Field  string // as it is named in Options
	Reason string // for example "is 9; it must be from 2 to 8"
}

func (e *OptionError) Error() string { return e.Field + " " + e.Reason }

// A BudgetError reports a MuxFEC budget that is too small for the picture.
type BudgetError struct {
	Bytes int // the budget
	// LeastBytes and LeastBPP would each do, with the other options unchanged.
	LeastBytes int
	LeastBPP   float64
}

func (e *BudgetError) Error() string {
	return fmt.Sprintf("a budget of %d bytes is too small for this picture; the least is %d bytes (%g bpp)", e.Bytes, e.LeastBytes, e.LeastBPP)
}

// ErrTooLarge is wrapped by the error for a picture beyond the limits.
var ErrTooLarge error = format.ErrTooLarge

// publicError turns the formats' errors into those of this package.
func publicError(err error) error {
	switch e := err.(type) {
	case format.Invalid:
		return FormatError(e)
	case format.Unsupported:
		return UnsupportedError(e)
	case format.OutOfRange:
		return &OptionError{e.Field, e.Reason}
	}
	return err
}
