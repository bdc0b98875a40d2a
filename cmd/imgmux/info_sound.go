package main

import (
	"context"
	"io"
	"math"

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
