package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/station"
)

func isSound(start []byte) bool { return audio.Format(start) != "" || sound.IsCapture(start) }

// printSound is info for a sound or a capture.
func printSound(ctx context.Context, c *console, path string, in io.Reader, maxPixels int64, asJSON bool) error {
	heard, found, err := station.SurveySound(ctx, in, maxPixels)
	if err != nil {
		return inputError(path, err)
	}
	for i := range found {
		found[i].AddFiling(path)
	}
	if asJSON {
		return c.printJSON(struct {
			Sound    station.Sound          `json:"sound,omitzero"`
			Pictures []station.Transmission `json:"pictures"`
		}{heard, found})
	}
	name := oneLine(inputName(path))
	switch {
	case len(found) == 0:
		c.printf("%s: %s\n", name, explainSound(heard))
	case heard.Rate == 0:
		c.printf("%s: a capture\n", name)
	default:
		c.printf("%s: %s\n", name, heard)
	}
	for _, t := range found {
		c.printf("\n%s\n", oneLine(describeTransmission(t)))
		printIdentity(c, t)
		printFact(c, "starts at", "%.1f s", t.Sound.Start)
		printFact(c, "clock", "%+d ppm", int(math.Round(t.Sound.Clock)))
	}
	return nil
}

// printPackets is info for a file of packets.
func printPackets(c *console, path string, found []station.Finding, asJSON bool) error {
	for i := range found {
		found[i].AddFiling(path)
	}
	if asJSON {
		return c.printJSON(map[string]any{"pictures": found})
	}
	for i, f := range found {
		if i > 0 {
			c.printf("\n")
		}
		c.printf("%s\n\n", oneLine(inputName(path)+": "+describeTransmission(f.Transmission)))
		printIdentity(c, f.Transmission)
		printFact(c, "found as", "%s", f.Form)
		printFact(c, "packet size", "%d bytes", f.PacketSize)
		if f.InnerCode {
			printFact(c, "inner code", "yes; it corrected %d bits", f.CorrectedBits)
		} else {
			printFact(c, "inner code", "none")
		}
		printFact(c, "packet numbers", "%s", listRanges(f.Numbers))
		if len(f.Steps) > 0 {
			printFact(c, "improves at", "%s packets", strings.ReplaceAll(strings.Trim(fmt.Sprint(f.Steps), "[]"), " ", ", "))
		}
	}
	return nil
}

// listRanges gives rising numbers as "0-4, 7, 9-12", and cuts a long list short.
func listRanges(numbers []int) string {
	const mostRanges = 20
	var ranges []string
	for len(numbers) > 0 {
		if len(ranges) == mostRanges {
			return fmt.Sprintf("%s, and %d more up to %d", strings.Join(ranges, ", "), len(numbers), numbers[len(numbers)-1])
		}
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		if n == 1 {
			ranges = append(ranges, fmt.Sprint(numbers[0]))
		} else {
			ranges = append(ranges, fmt.Sprintf("%d-%d", numbers[0], numbers[n-1]))
		}
		numbers = numbers[n:]
	}
	return strings.Join(ranges, ", ")
}

// printSummary is info for a station's PNG.
func printSummary(c *console, path string, s station.Summary, asJSON bool) error {
	if asJSON {
		return c.printJSON(map[string]any{"pictures": []station.Summary{s}})
	}
	c.printf("%s\n\n", oneLine(inputName(path)+": "+describeTransmission(s.Transmission)))
	printIdentity(c, s.Transmission)
	return nil
}

// printIdentity prints a picture's id, its labels, and when it was heard.
func printIdentity(c *console, t station.Transmission) {
	printTime := func(name string, when time.Time) {
		if !when.IsZero() {
			printFact(c, name, "%s", when.UTC().Format(utcLayout))
		}
	}
	printFact(c, "picture", "%s", t.ID)
	if t.Labels.Number != nil {
		printFact(c, "number", "%d", *t.Labels.Number)
	}
	if t.Labels.Caption != "" {
		printFact(c, "caption", "%s", t.Labels.Caption)
	}
	printTime("time", t.Labels.Time)
	if t.Labels.Position != nil {
		printFact(c, "position", "%v", t.Labels.Position)
	}
	printTime("first heard", t.FirstHeard)
	printTime("last heard", t.LastHeard)
}

func printFact(c *console, name, format string, args ...any) {
	c.printf("%-16s %s\n", name, oneLine(fmt.Sprintf(format, args...)))
}
