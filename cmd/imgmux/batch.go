package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// wantSeveral checks for one or more operands of a kind.
func wantSeveral(args []string, name string) error {
	return wantOperands(args, 1, slices.Repeat([]string{name}, max(1, len(args)))...)
}

// eachInput does a command's work for each input, and goes on after a bad one. With
// --json it prints one list, in which each input has its figures or its error.
func eachInput(c *console, flags *pflag.FlagSet, inputs []string, work func(c *console, i int) error) error {
	asJSON, _ := flags.GetBool("json")
	var entries []json.RawMessage
	var outcome error
	failures := 0
	for i, in := range inputs {
		var figures strings.Builder
		printer := c
		if asJSON {
			printer = c.printingTo(&figures, 0)
		}
		err := explainOptions(work(printer, i))
		// A mistake in the flags shows at the first input, and would at all the others.
		if _, isUsage := errors.AsType[usageError](err); isUsage && i == 0 || errors.Is(err, context.Canceled) {
			return err
		}
		if hasFailed(err) {
			if !strings.Contains(err.Error(), in) {
				err = inputError(in, err)
			}
			c.notef("%v", err)
			failures++
			entries = append(entries, jsonEntry(in, fmt.Sprintf(`{"error":%s}`, jsonString(err.Error()))))
			continue
		}
		if entries = append(entries, jsonEntry(in, figures.String())); err != nil {
			outcome = err
		}
	}
	if asJSON {
		if err := c.printJSON(entries); err != nil {
			return err
		}
	}
	if failures > 0 {
		return fmt.Errorf("%d of %d files failed", failures, len(inputs))
	}
	return outcome
}

// hasFailed is false for the damage that --strict reports, since the picture was written.
func hasFailed(err error) bool { return err != nil && !errors.Is(err, exitStatus(exitDamaged)) }

// jsonEntry puts the input's name before the other fields of an object.
func jsonEntry(input, object string) json.RawMessage {
	return fmt.Appendf(nil, `{"input":%s,%s`, jsonString(input), strings.TrimPrefix(object, "{"))
}

func jsonString(text string) []byte {
	quoted, _ := json.Marshal(text) // any string can be
	return quoted
}
