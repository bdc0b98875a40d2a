package main

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// The units that a number may end with, in lower case.
var (
	countUnits    = map[string]int64{"k": 1e3, "kb": 1e3, "kib": 1 << 10, "m": 1e6, "mb": 1e6, "mib": 1 << 20, "g": 1e9}
	megabyteUnits = map[string]int64{"m": 1, "mb": 1, "g": 1e3, "gb": 1e3}
)

// readNumbersAsTyped gives every number flag the spellings that people type, so
// that commands can declare them with pflag's own types. The name of the value in
// a flag's usage says what it is: `P` is a probability, `FRACTION` may be 1/16, and `MB` counts megabytes.
func readNumbersAsTyped(flags *pflag.FlagSet) {
	flags.VisitAll(func(flag *pflag.Flag) {
		switch kind, name := flag.Value.Type(), valueName(flag); {
		case kind == "float64" && name == "P":
			flag.Value = probabilityValue{flag.Value}
		case kind == "float64" && name == "FRACTION":
			flag.Value = fractionValue{flag.Value}
		case kind == "int" && name == "MB":
			flag.Value = wholeValue{flag.Value, megabyteUnits}
		case kind == "int" || kind == "int64" || kind == "uint64":
			flag.Value = wholeValue{flag.Value, countUnits}
		}
	})
}

type wholeValue struct {
	pflag.Value
	units map[string]int64
}

func (v wholeValue) Set(text string) error {
	n, ok := parseWhole(text, v.units)
	switch {
	case !ok:
		return errNotWhole
	case n.Sign() < 0 && v.Type() == "uint64":
		return errors.New("it must be a whole number that is not negative")
	case v.Value.Set(n.String()) != nil || v.String() != n.String(): // pflag lets a 32-bit int overflow
		return errOutOfRange
	}
	return nil
}

type probabilityValue struct{ pflag.Value }

func (v probabilityValue) Set(text string) error {
	p, err := parseProbability(text)
	if err != nil {
		return err
	}
	return v.Value.Set(strconv.FormatFloat(p, 'g', -1, 64))
}

type fractionValue struct{ pflag.Value }

func (v fractionValue) Set(text string) error {
	fraction, ok := new(big.Rat).SetString(strings.TrimSpace(text))
	if !ok {
		return errOutOfRange
	}
	x, _ := fraction.Float64()
	return v.Value.Set(strconv.FormatFloat(x, 'g', -1, 64))
}

var (
	errNotWhole       = errors.New("it must be a whole number")
	errNotProbability = errors.New("it must be a number, such as 0.01 or 1%")
	errOutOfRange     = errors.New("it is out of range")
)

// parseCount reads 20000, 020000, 20k or 1.5M. The caller checks the range.
func parseCount(text string) (int, error) {
	n, ok := parseWhole(text, countUnits)
	if !ok {
		return 0, errNotWhole
	}
	count, err := strconv.Atoi(n.String())
	if err != nil {
		return 0, errOutOfRange
	}
	return count, nil
}

// parseProbability reads 0.005, 5e-3 or 0.5%, all as the same float64. The caller checks the range.
func parseProbability(text string) (float64, error) {
	digits, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if !isPercent {
		if p, err := strconv.ParseFloat(digits, 64); err == nil {
			return p, nil
		}
	} else if percent, ok := parseExactly(digits); ok {
		p, _ := percent.Quo(percent, big.NewRat(100, 1)).Float64()
		return p, nil
	}
	return 0, errNotProbability
}

func parseWhole(text string, units map[string]int64) (*big.Int, bool) {
	n, ok := parseWithUnit(text, units)
	if !ok || !n.IsInt() || plainDecimal.MatchString(text) {
		return nil, false
	}
	return n.Num(), true
}

// plainDecimal matches 20.000, which is twenty thousand in half of the world.
var plainDecimal = regexp.MustCompile(`\.\d*\s*$`)

func parseWithUnit(text string, units map[string]int64) (*big.Rat, bool) {
	if n, ok := parseExactly(text); ok {
		return n, true
	}
	text = strings.ToLower(strings.TrimSpace(text))
	digits := strings.TrimRight(text, "kmgib")
	n, ok := parseExactly(digits)
	unit, known := units[text[len(digits):]]
	if !ok || !known {
		return nil, false
	}
	return n.Mul(n, big.NewRat(unit, 1)), true
}

// parseExactly reads a number as Go writes it, except that a leading 0 does not make it octal.
func parseExactly(text string) (*big.Rat, bool) {
	if strings.Contains(text, "/") {
		return nil, false
	}
	return new(big.Rat).SetString(strings.TrimSpace(text))
}

// refuseZero fails if one of the flags was given as empty, or as 0 or less, which
// the library would take for "default".
func refuseZero(flags *pflag.FlagSet, names ...string) error {
	for _, name := range names {
		if !flags.Changed(name) {
			continue
		}
		switch value := flags.Lookup(name).Value.String(); {
		case value == "":
			return usagef("--%s is empty", name)
		case value == "0" || value[0] == '-':
			return usagef("--%s is %s; it must be positive", name, value)
		}
	}
	return nil
}
