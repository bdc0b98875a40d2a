package codedesign

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// thousands may also be a number with three decimals.
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}([.,]\d{3})+$`)
	// grouped captures the first separator, the later groups, and any decimals.
	grouped       = regexp.MustCompile(`^[1-9]\d{0,2}([.,'’_ ])\d{3}((?:[.,'’_ ]\d{3})*)([.,]\d{1,2})?$`)
	spacedGroups  = regexp.MustCompile(`^\s*[1-9]\d{0,2}( \d{3})*\s*$`)
	countsHeading = regexp.MustCompile(`(?i)count|occur|anzahl`)
)

// ungroup removes the thousands separators from a column of weights, if its heading or one
// of its numbers shows that they are no decimal marks.
func ungroup(numbers []string, heading string) {
	separator := ""
	for _, number := range numbers {
		m := grouped.FindStringSubmatch(number)
		if m != nil && (!strings.Contains(".,", m[1]) || m[2]+m[3] != "" || countsHeading.MatchString(heading) && allWhole(numbers)) {
			separator = m[1]
		}
	}
	for i, number := range numbers {
		if m := grouped.FindStringSubmatch(number); m != nil && m[1] == separator && !strings.HasPrefix(m[3], separator) {
			numbers[i] = strings.ReplaceAll(number, separator, "")
		}
	}
}

func allWhole(numbers []string) bool {
	return all(numbers, func(n string) bool { return !strings.ContainsAny(n, ".,") || thousands.MatchString(n) })
}

// refuseSpacedThousands stops at one column of counts such as "1 500" and "900".
func (t *table) refuseSpacedThousands() error {
	at := slices.IndexFunc(t.rows, func(l line) bool { return len(l.cells) > 1 && len(l.cell(0)) < 3 })
	if t.delimiter != ' ' || at < 0 || !all(t.rows, func(l line) bool { return spacedGroups.MatchString(l.text) }) ||
		all(t.rows, func(l line) bool { return len(l.cells) == len(t.rows[0].cells) }) {
		return nil
	}
	return fmt.Errorf("line %d, %.40q, may be several numbers or one with a thousands separator; leave out the separators, or put commas between the numbers",
		t.rows[at].number, t.rows[at].text)
}
