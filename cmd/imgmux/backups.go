package main

import (
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// writeFile writes to a path that the user chose. A shell pattern or a typing slip can
// name anyone's file, so the old one is kept as a backup unless isOwn finds our mark on it.
// Outputs that have no room for a mark, such as tables, pass nil.
func writeFile(c *console, path string, isOwn safefile.Recognizer, fill func(io.Writer) error) error {
	backup, err := safefile.Replace(path, isOwn, fill)
	if backup != "" {
		c.notef("%s had no mark of this command's output, so it is kept as %s", path, backup)
	}
	return err
}

// isIMXFile looks for the magic number of .imx, in bits or in samples.
func isIMXFile(old *io.SectionReader) bool {
	start := safefile.Start(old)
	return frame.HasMagic(start) || frame.HasMagic(hardDecisions(signal.Floats(start)))
}

// holdsOnly recognizes packets by the picture IDs of sent, since they have no magic number.
func holdsOnly(sent []station.Finding) safefile.Recognizer {
	isForeign := func(f station.Finding) bool {
		return !slices.ContainsFunc(sent, func(s station.Finding) bool { return s.ID == f.ID })
	}
	return func(old *io.SectionReader) bool {
		start, _ := io.ReadAll(io.NewSectionReader(old, 0, glance))
		found := packetsIn(start)
		return len(found) > 0 && !slices.ContainsFunc(found, isForeign)
	}
}
