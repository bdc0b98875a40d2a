package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/imgmux/imgmux/internal/lab/reproduce"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"github.com/spf13/pflag"
)

const reproduceDir = "imgmux-papers"

func init() {
	details := `Prints each number or claim of the papers beside ours, computed in this run, with a verdict:
"agrees", "DIFFERS" where the paper is wrong, or "not comparable" where our experiment is not
the paper's or its trials cannot decide. ± gives a 99 % confidence interval. The exit code is 0
whatever the verdicts. Each experiment writes NAME.csv and, for a figure, NAME.svg. With no NAME
all run. The part of a name before its hyphen selects all those of one paper.

Experiments:
`
	for _, e := range reproduce.Experiments {
		details += fmt.Sprintf("  %-15s  %s\n", e.Name, e.Title)
	}
	register(&command{
		name:     "reproduce",
		operands: "[NAME]...",
		summary:  "rerun the papers' experiments and check their claims",
		details:  details,
		example: `imgmux reproduce
imgmux reproduce mux-fig6 mux-fig7 --full --out figures`,
		firstWords: experimentNames(),
		setup:      setupReproduce,
	})
}

// A finding is one experiment as --json prints it.
type finding struct {
	Name    string            `json:"name"`
	Title   string            `json:"title"`
	Method  string            `json:"method"`
	Claims  []reproduce.Claim `json:"claims"`
	Files   []string          `json:"files"`
	Seconds float64           `json:"seconds"`
}

// findings are a whole run.
type findings struct {
	Full          bool      `json:"full"`
	Seed          uint64    `json:"seed"`
	Agree         int       `json:"agree"`
	Differ        int       `json:"differ"`
	NotComparable int       `json:"not_comparable"`
	Experiments   []finding `json:"experiments"`
}

func setupReproduce(flags *pflag.FlagSet) action {
	var o reproduce.Options
	out := flags.StringP("out", "o", "", "write the files into `DIR`, over those of the same names (default: a new folder, "+reproduceDir+")")
	flags.BoolVar(&o.Full, "full", false, "use the papers' trial counts, which takes longer")
	flags.Uint64Var(&o.Seed, "seed", 1, "seed of the sources and the noise")
	asJSON := addJSONFlag(flags)
	return func(ctx context.Context, c *console, args []string) error {
		experiments, err := selectExperiments(args)
		if err != nil {
			return err
		}
		dir := *out
		if dir == "" && flags.Changed("out") || dir == standardStream {
			return usagef("--out is %q; it must name a folder", dir)
		} else if dir == "" {
			dir = unusedName(reproduceDir, "")
		}
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return fmt.Errorf("%s: %w", dir, safefile.Cause(err))
		}
		all := findings{Full: o.Full, Seed: o.Seed}
		for _, e := range experiments {
			f, err := runExperiment(ctx, c, e, o, dir)
			if err != nil {
				return err
			}
			all.add(f)
			if !*asJSON {
				c.printf("%s\n", f.text(proseWidth(c.stdoutWidth)))
			}
		}
		if *asJSON {
			return c.printJSON(all)
		}
		c.printf("Claims that agree: %d. Claims that differ: %d. Not comparable: %d. The tables and plots are in %s\n",
			all.Agree, all.Differ, all.NotComparable, oneLine(dir))
		return nil
	}
}

func experimentNames() (names []string) {
	for _, e := range reproduce.Experiments {
		names = append(names, e.Name)
	}
	return names
}

// selectExperiments returns those with the given names in the papers' order, or all if there is no name.
func selectExperiments(names []string) ([]reproduce.Experiment, error) {
	for _, name := range names {
		if !slices.ContainsFunc(reproduce.Experiments, func(e reproduce.Experiment) bool { return e.AnswersTo(name) }) {
			return nil, usagef("%s", explainUnknown("experiment", "experiments", name, experimentNames()))
		}
	}
	unwanted := func(e reproduce.Experiment) bool { return len(names) > 0 && !slices.ContainsFunc(names, e.AnswersTo) }
	return slices.DeleteFunc(slices.Clone(reproduce.Experiments), unwanted), nil
}

func runExperiment(ctx context.Context, c *console, e reproduce.Experiment, o reproduce.Options, dir string) (finding, error) {
	start := time.Now()
	result, err := e.Run(ctx, o)
	if err != nil {
		return finding{}, fmt.Errorf("%s: %w", e.Name, err)
	}
	files, err := result.Files()
	if err != nil {
		return finding{}, fmt.Errorf("%s: %w", e.Name, err)
	}
	f := finding{Name: e.Name, Title: e.Title, Method: result.Method, Claims: result.Claims}
	for _, file := range files {
		path := filepath.Join(dir, e.Name+file.Suffix)
		if err := writeFile(c, path, imagefile.HasMark, safefile.Bytes(file.Data)); err != nil {
			return f, err
		}
		f.Files = append(f.Files, path)
	}
	f.Seconds = float64(time.Since(start).Milliseconds()) / 1000
	return f, nil
}

func (all *findings) add(f finding) {
	all.Experiments = append(all.Experiments, f)
	for _, claim := range f.Claims {
		switch claim.Verdict {
		case reproduce.Agrees:
			all.Agree++
		case reproduce.Differs:
			all.Differ++
		case reproduce.NotComparable:
			all.NotComparable++
		}
	}
}

// text gives each claim a line, or three if one would be too long.
func (f finding) text(width int) string {
	const indent = "             "
	text := fmt.Sprintf("%s  %s (%.1f s)\n  %s\n", f.Name, f.Title, f.Seconds, f.Method)
	for _, claim := range f.Claims {
		verdict := fmt.Sprintf("%-7s", claim.Verdict)
		if claim.Verdict == reproduce.Differs {
			verdict = strings.ToUpper(verdict)
		}
		line := fmt.Sprintf("  %s  %s | paper: %s | ours: %s", verdict, claim.What, claim.Paper, claim.Ours)
		if utf8.RuneCountInString(line) > width {
			line = fmt.Sprintf("  %s  %s\n%spaper: %s\n%[3]sours:  %[5]s", verdict, claim.What, indent, claim.Paper, claim.Ours)
		}
		if text += line + "\n"; claim.Note != "" {
			text += indent + claim.Note + "\n"
		}
	}
	return wrap(text, width)
}
