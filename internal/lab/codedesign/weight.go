package codedesign

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// power captures a decimal number, and any exponent as in 2^-1 or 2**-1.
const power = `([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:(?:\^|\*\*)[({]?([-+]?\d+)[)}]?)?`

var (
	weightForm   = regexp.MustCompile(`^` + power + `(?: ?[/⁄] ?` + power + `)? ?%?$`)
	zero         = regexp.MustCompile(`^[-+0.]+([eE]|$)`)
	superscript  = regexp.MustCompile(`⁻?[⁰¹²³⁴-⁹]+`)
	mixedNumber  = regexp.MustCompile(`(\d)(\p{No})`)
	leadingZeros = regexp.MustCompile(`^0\d`)
	// likeWeight is meant as a weight, though it may be a bad or a missing one.
	likeWeight = regexp.MustCompile(`(?i)^([-+]?[.,]?\pN([^\s/]|/\d)*( ?%|( ?/ ?| )\d\S*)*|n/?a|nan|null|none|inf|many|few|unknown|missing|#.*[!?a])$`)
	// thousands may also be a number with three decimals.
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}([.,]\d{3})+$`)
	// grouped captures the first thousands separator, the later groups, and any decimals.
	grouped = regexp.MustCompile(`^[1-9]\d{0,2}([.,'_ ])\d{3}((?:[.,'_ ]\d{3})*)([.,]\d{1,2})?$`)
)

func hasDigit(text string) bool { return strings.ContainsFunc(text, unicode.IsNumber) }

// parseWeight leaves a percentage on its scale of 100. Its errors are predicates, to follow the item.
func parseWeight(text string) (float64, error) {
	if count, err := strconv.ParseUint(text, 10, 64); err == nil && text[0] != '0' {
		return float64(count), nil
	}
	// NFKC spells ½ and ⁻¹ with plain digits, which must not join the digits before them.
	text = mixedNumber.ReplaceAllString(superscript.ReplaceAllString(text, "^$0"), "$1 $2")
	text = strings.Replace(typography.Replace(norm.NFKC.String(text)), ",", ".", 1)
	m := weightForm.FindStringSubmatch(text)
	switch {
	case m == nil && grouped.MatchString(text):
		return 0, errors.New("has thousands separators; leave them out")
	case m == nil:
		return 0, errors.New("is not a number such as 0.25, 1/4, 2^-2 or 25%")
	case leadingZeros.MatchString(text):
		return 0, errors.New("begins with 0, like a part of a number; use decimal points and no thousands separators")
	}
	number := func(i int) float64 {
		x, _ := strconv.ParseFloat(cmp.Or(m[i], "1"), 64)
		return x
	}
	divisor := math.Pow(number(3), number(4))
	switch weight := math.Pow(number(1), number(2)) / divisor; {
	case divisor == 0:
		return 0, errors.New("divides by zero")
	case number(1) < 0 || number(3) < 0:
		return 0, errors.New("is negative")
	case !(weight <= math.MaxFloat64) || weight == 0 && !zero.MatchString(m[1]):
		return 0, errors.New("is outside the range of 1e-323 to 1e308")
	default:
		return math.Abs(weight), nil
	}
}

func near(total, want float64) bool { return math.Abs(total/want-1) < 1e-6 }

// sum counts what is no weight as 0.
func sum(weights ...string) (total float64) {
	for _, text := range weights {
		weight, _ := parseWeight(text)
		total += weight
	}
	return total
}

// addsUp reports whether the weights are a whole set of probabilities or percentages.
func addsUp(weights []string) bool {
	total := sum(weights...)
	return near(total, 1) || near(total, 100)
}

// proportional allows for rounding to whole percentages.
func proportional(a, b []string) bool {
	totalA, totalB := sum(a...), sum(b...)
	return slices.EqualFunc(a, b, func(x, y string) bool { return math.Abs(sum(x)/totalA-sum(y)/totalB) < 0.01 })
}

// ungroup removes the thousands separators from a column of weights, if one of its numbers shows that
// they are no decimal marks, or if it holds counts. It returns the row that can still be read in two ways, or −1.
func ungroup(weights []string, counts bool) (doubtful int) {
	decimals := slices.ContainsFunc(weights, func(w string) bool { return strings.ContainsAny(w, ".,") && !thousands.MatchString(w) })
	separator := ""
	for _, w := range weights {
		if m := grouped.FindStringSubmatch(w); m != nil && (!strings.Contains(".,", m[1]) || m[2]+m[3] != "" || counts && !decimals) {
			separator = m[1]
		}
	}
	for i, w := range weights {
		if m := grouped.FindStringSubmatch(w); m != nil && m[1] == separator && !strings.HasPrefix(m[3], separator) {
			weights[i] = strings.ReplaceAll(w, separator, "")
		}
	}
	points := strings.Count(strings.Join(weights, ""), ".")
	decimals = decimals || points == len(weights) || addsUp(weights)
	return slices.IndexFunc(weights, func(w string) bool {
		return thousands.MatchString(w) && (!decimals || points > 0 && strings.Contains(w, ","))
	})
}
