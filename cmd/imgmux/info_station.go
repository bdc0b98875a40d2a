package main

import (
	"fmt"
	"time"

	"github.com/imgmux/imgmux/internal/station"
)

// printSummary is info for a station's PNG.
func printSummary(c *console, path string, s station.Summary, asJSON bool) error {
	if asJSON {
		return c.printJSON(struct {
			Pictures []station.Summary `json:"pictures"`
		}{[]station.Summary{s}})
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
