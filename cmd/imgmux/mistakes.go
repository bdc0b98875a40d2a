package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

// checkDashes refuses a mistake that pflag would misread: -out as "-o ut".
func checkDashes(flags *pflag.FlagSet, args []string) error {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if name, _, _ := strings.Cut(arg, "="); strings.HasPrefix(name, "-o") && flags.Lookup(name[1:]) != nil {
			return needsTwoDashes(name[1:])
		}
	}
	return nil
}

// explainFlagError turns an error of package pflag into one that says what to type instead.
func explainFlagError(flags *pflag.FlagSet, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		return explainUnknownFlag(unknown, flags)
	}
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return usageError{err}
	}
	cause := invalid.Unwrap()
	if invalid.GetFlag().Value.Type() == "float64" && !errors.Is(cause, errNotProbability) {
		cause = errors.New("it must be a number") // in place of the words of package strconv
	}
	return usagef("--%s is %q; %w", invalid.GetFlag().Name, invalid.GetValue(), cause)
}

func needsTwoDashes(name string) error { return usagef("-%s needs two dashes: --%[1]s", name) }

func explainUnknownFlag(unknown *pflag.NotExistError, flags *pflag.FlagSet) error {
	dashes, name := "--", unknown.GetSpecifiedName()
	if letters, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "="); letters != "" {
		if flags.Lookup(letters) != nil {
			return needsTwoDashes(letters)
		}
		dashes, name = "-", letters
	}
	var names []string
	flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	hint := didYouMean("--", name, names)
	if hint == "" {
		hint = ownersOf(name)
	}
	return usagef("unknown flag: %s%s%s", dashes, name, hint)
}

// ownersOf names the commands that have a flag, as the end of a sentence.
func ownersOf(flag string) string {
	owners := slices.DeleteFunc(commandNames(), func(name string) bool {
		return commands[name].attach(nil).Flags().Lookup(flag) == nil
	})
	if len(owners) == 0 {
		return ""
	}
	return "; it belongs to " + english.List(owners, "and")
}

// explainUnknown says that a word, such as a command, is not among the known.
func explainUnknown(kind, plural, typed string, known []string) string {
	hint := didYouMean("", typed, known)
	if hint == "" {
		hint = "; the " + plural + " are " + english.List(known, "and")
	}
	return fmt.Sprintf("unknown %s %q%s", kind, typed, hint)
}

// didYouMean offers the known words that are nearest to the typed one, as the end
// of a sentence. It is empty if none is near.
func didYouMean(prefix, typed string, known []string) string {
	const mostOffers = 3
	var offers []string
	typed = strings.ToLower(typed)
	least := 1 + len(typed)/6
	for _, word := range known {
		switch slips := countSlips(typed, word); {
		case slips < least:
			least, offers = slips, []string{prefix + word}
		case slips == least:
			offers = append(offers, prefix+word)
		}
	}
	if len(offers) == 0 || len(offers) > mostOffers {
		return ""
	}
	return "; did you mean " + english.List(offers, "or") + "?"
}

// countSlips is the edit distance, except that swapped letters are one slip,
// and so is a missing start or end of any length.
func countSlips(typed, word string) int {
	distance := levenshtein.ComputeDistance(typed, word)
	sorted := func(s string) string { return string(slices.Sorted(slices.Values([]byte(s)))) }
	isPart := len(typed) >= 3 && (strings.HasPrefix(word, typed) || strings.HasSuffix(word, typed))
	if isPart || distance == 2 && sorted(typed) == sorted(word) {
		return min(1, distance)
	}
	return distance
}
