package format

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
)

// Invalid reports data that is no file of the format, or one whose header is beyond repair.
type Invalid string

func (e Invalid) Error() string { return string(e) }

// Unsupported reports a sound file of a later version.
type Unsupported string

func (e Unsupported) Error() string { return string(e) }

// ErrTooLarge is wrapped by the error for a picture beyond the limits.
var ErrTooLarge = errors.New("picture too large")

// An OptionError reports an option that is out of range.
type OptionError struct {
	Field  string // as in [Param]
	Reason string // for example "is 9; it must be from 2 to 8"
}

func (e *OptionError) Error() string { return e.Field + " " + e.Reason }

func within[T int | float64](field string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return outOfRange(field, value, low, high)
}

func outOfRange(field string, value, low, high any) error {
	return &OptionError{field, fmt.Sprintf("is %v; it must be from %v to %v", value, low, high)}
}

func notPositive(field string, value any) error {
	return &OptionError{field, fmt.Sprintf("is %v; it must be above 0", value)}
}

// TooSmall is an encoder's error for a budget that is short. Any of Least bytes or more would do.
type TooSmall struct{ Least int }

func (e TooSmall) Error() string { return fmt.Sprintf("the picture needs %d bytes", e.Least) }

// A BudgetError is a [TooSmall] in the user's terms.
type BudgetError struct {
	Bytes int // the budget
	// LeastBytes and LeastBPP would each do, with the other options unchanged.
	LeastBytes int
	LeastBPP   float64
}

func (e *BudgetError) Error() string {
	const message = "a budget of %d bytes is too small for this picture; the least is %d bytes, or %g bpp"
	return fmt.Sprintf(message, e.Bytes, e.LeastBytes, e.LeastBPP)
}

// Budget returns the most bytes that a picture may take, or 0 for a lossless one that has no budget.
func (o Options) Budget(s color.Shape) int { return cmp.Or(o.Bytes, bytesAt(o.BPP, s)) }

// SymbolBudget returns the number of complex symbols that a picture takes.
func (o Options) SymbolBudget(s color.Shape) int {
	// A ratio such as 1/48 is a little off as a float.
	return cmp.Or(o.Symbols, int(min(o.Ratio*float64(s.Pixels())*float64(s.Planes())*(1+1e-12), math.MaxInt32)))
}

// ExplainBudget turns a [TooSmall] into a *BudgetError, and returns other errors as they are.
func (o Options) ExplainBudget(err error, s color.Shape) error {
	if small, ok := errors.AsType[TooSmall](err); ok {
		return &BudgetError{o.Budget(s), small.Least, leastBPP(small.Least, s)}
	}
	return err
}

func bytesAt(bpp float64, s color.Shape) int {
	return int(min(bpp*float64(s.Pixels())/8, math.MaxInt32))
}

// leastBPP returns the least rate of three digits that gives so many bytes.
func leastBPP(bytes int, s color.Shape) float64 {
	exact := 8 * float64(bytes) / float64(s.Pixels())
	scale := math.Pow10(2 - min(2, int(math.Floor(math.Log10(exact)))))
	digits := math.Ceil(exact * scale)
	for bytesAt(digits/scale, s) < bytes {
		digits++
	}
	return digits / scale
}
