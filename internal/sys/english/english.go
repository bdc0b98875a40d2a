// Package english words the lists and counts in messages.
package english

import (
	"fmt"
	"strings"
)

// List joins items as in "a, b or c", with the conjunction given.
func List(items []string, conjunction string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}

// Count gives "1 bit" or "2 bits".
func Count[T int | int64](n T, unit string) string {
	if n != 1 {
		unit += "s"
	}
	return fmt.Sprint(n, " ", unit)
}
