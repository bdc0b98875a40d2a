package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/spf13/pflag"
)

// A conversion is the work of a command whose operands are IN [OUT].
type conversion interface {
	// suffix takes the place of IN's extension in a name that is made from it.
	suffix(in string) string
	run(ctx context.Context, c *console, args []string) error
}

// A joiner is a conversion that can also put several INs into one OUT.
type joiner interface {
	join(ctx context.Context, c *console, inputs []string, out string) error
}

// outputFlags are the other ways to say where a conversion writes.
type outputFlags struct {
	conversion
	flags     *pflag.FlagSet
	file, dir string
	overwrite bool
}

// withOutputFlags gives a conversion -o and --out-dir.
func withOutputFlags(flags *pflag.FlagSet, convert conversion) action {
	o := &outputFlags{conversion: convert, flags: flags}
	flags.StringVarP(&o.file, "out", "o", "", "write to `FILE`; the same as giving OUT")
	flags.StringVar(&o.dir, "out-dir", "", "take any number of INs, and write a file for each into `DIR`")
	flags.BoolVar(&o.overwrite, "overwrite", false, "with --out-dir: replace the files of an earlier run, and do not number the new ones")
	return o.dispatch
}

func takesManyInputs(flags *pflag.FlagSet) bool { return flags.Lookup("overwrite") != nil }

func (o *outputFlags) dispatch(ctx context.Context, c *console, args []string) error {
	several, joins := o.conversion.(joiner)
	switch given := o.flags.Changed; {
	case given("out") && given("out-dir"):
		return usagef("give either -o or --out-dir, not both")
	case given("out-dir") && !given("watch"):
		return o.fillFolder(ctx, c, args)
	case given("overwrite"):
		return usagef("--overwrite needs --out-dir; an OUT that you name is always replaced")
	case given("out") && len(args) > 1 && joins:
		return several.join(ctx, c, args, o.file)
	case given("out") && len(args) > 1:
		return usagef("unexpected argument %q; -o names the output of one IN, and --out-dir DIR takes several", args[1])
	case given("watch") && given("out") && len(args) == 0, given("out") && len(args) == 1:
		args = append(args, o.file)
	case len(args) > 2 && joins:
		return usagef("unexpected argument %q; for several INs, give -o OUT or --out-dir DIR", args[2])
	case len(args) > 2:
		return usagef("unexpected argument %q; for several INs, give --out-dir DIR", args[2])
	}
	return o.run(ctx, c, args)
}

func (o *outputFlags) fillFolder(ctx context.Context, c *console, inputs []string) error {
	if err := wantSeveral(inputs, "IN"); err != nil {
		return err
	}
	if o.dir == "" || o.dir == standardStream {
		return usagef("--out-dir is %q; it must name a folder", o.dir)
	}
	if slices.Contains(inputs, standardStream) {
		return usagef("standard input has no name to give a file in --out-dir; use -o FILE")
	}
	if statOf(o.dir, nil) == nil {
		defer os.Remove(o.dir) // which works only if nothing was written
	}
	if err := os.MkdirAll(o.dir, 0o777); err != nil {
		return fmt.Errorf("%s: %w", o.dir, safefile.Cause(err))
	}
	outputs := o.nameOutputs(inputs)
	return eachInput(c, o.flags, inputs, func(c *console, i int) error {
		err := o.run(ctx, c, []string{inputs[i], outputs[i]})
		if usual := o.usualName(inputs[i]); outputs[i] != usual && !hasFailed(err) {
			c.notef("%s: written as %s, since the name %s is taken", inputs[i], outputs[i], filepath.Base(usual))
		}
		return err
	})
}

func (o *outputFlags) usualName(in string) string {
	return filepath.Join(o.dir, withoutExtension(filepath.Base(in))+o.suffix(in))
}

// nameOutputs gives each input a name of its own that is no input's. All get their usual
// names before any is numbered, so that a second a.png cannot take the name of a-2.png.
func (o *outputFlags) nameOutputs(inputs []string) []string {
	var sources []os.FileInfo
	for _, in := range inputs {
		sources = append(sources, statOf(in, nil))
	}
	claimed := map[string]bool{}
	claim := func(name string) bool {
		key := strings.ToLower(name) // many file systems ignore case
		if claimed[key] || exists(name) && (!o.overwrite || isAmong(name, sources)) {
			return false
		}
		claimed[key] = true
		return true
	}
	outputs := make([]string, len(inputs))
	for i, in := range inputs {
		if name := o.usualName(in); claim(name) {
			outputs[i] = name
		}
	}
	for i, in := range inputs {
		if outputs[i] == "" {
			outputs[i] = numbered(withoutExtension(o.usualName(in)), filepath.Ext(o.suffix(in)), claim)
		}
	}
	return outputs
}

func isAmong(path string, files []os.FileInfo) bool {
	file := statOf(path, nil)
	return slices.ContainsFunc(files, func(other os.FileInfo) bool { return os.SameFile(file, other) })
}
