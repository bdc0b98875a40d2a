package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Invalid reports data that is no file of the format, or one whose header is beyond repair.
type Invalid string

func (e Invalid) Error() string { return string(e) }

// Unsupported reports a sound file of a later version.
type Unsupported string

func (e Unsupported) Error() string { return string(e) }

// ErrTooLarge is wrapped by the error for a picture beyond the limits.
var ErrTooLarge = errors.New("picture too large")

// TooSmall reports a budget in which a picture does not fit. Any of Least bytes or more would do.
type TooSmall struct{ Least int }

func (e TooSmall) Error() string { return fmt.Sprintf("the picture needs %d bytes", e.Least) }

// OutOfRange reports a parameter that a format cannot take.
type OutOfRange struct{ Field, Reason string }

func (e OutOfRange) Error() string { return e.Field + " " + e.Reason }

// Within returns an OutOfRange unless low ≤ value ≤ high.
func Within[T int | float64](field string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return OutOfRange{field, fmt.Sprintf("is %v; it must be from %v to %v", value, low, high)}
}

// OneOf returns an OutOfRange unless value is one of two or more choices.
func OneOf[T comparable](field string, value T, choices []T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	var names []string
	for _, choice := range choices {
		names = append(names, fmt.Sprint(choice))
	}
	last := len(names) - 1
	return OutOfRange{field, fmt.Sprintf("is %#v; it must be %s or %s", value, strings.Join(names[:last], ", "), names[last])}
}
