package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/english"
)

// report sums up a run. Its error says why there is no picture, if there is none.
func (r *receiveCommand) report(c *console, s *station.Station) error {
	inputs, pictures, dropped := s.Inputs(), s.Pictures(), s.Dropped()
	if *r.json {
		if err := c.printJSON(struct {
			Inputs   []station.Input   `json:"inputs"`
			Pictures []station.Picture `json:"pictures"`
			Dropped  station.Dropped   `json:"dropped,omitzero"`
		}{inputs, pictures, dropped}); err != nil {
			return err
		}
	} else {
		for _, p := range pictures {
			c.printf("%s\n", oneLine(describePicture(p)))
		}
	}
	noteDropped(c, dropped)
	switch {
	case s.Failure() != nil: // the station has said what
	case len(pictures) == 0:
		c.notef("%s", r.explainNothing(inputs))
	case !slices.ContainsFunc(pictures, func(p station.Picture) bool { return p.Output != "" }):
		kept := "the packets"
		if dropped.Fragments > 0 {
			kept = "the other packets"
		}
		c.notef("no picture yet; %s are kept in %s, and a later run adds to them", kept, r.station.Folder)
	default:
		return c.stdoutErr
	}
	return exitStatus(exitFailed)
}

func noteDropped(c *console, d station.Dropped) {
	if d.Fragments > 0 {
		c.notef("dropped to stay within --max-disk: %d of the .few.packets files, with %d bytes of packets", d.Fragments, d.FragmentBytes)
	}
	if d.Packets > 0 {
		c.notef("dropped: %s that could not be written", english.Count(d.Packets, "packet"))
	}
	if d.PNGs > 0 {
		c.notef("%d of the PNGs could not be written; once there is room, give their .packets files to receive", d.PNGs)
	}
}

func describePicture(p station.Picture) string {
	return cmp.Or(p.Output, p.PacketFile) + ": " + describeTransmission(p.Transmission)
}

func describeTransmission(t station.Transmission) string {
	text := "a picture"
	if t.Width > 0 {
		text = fmt.Sprintf("%d×%d %s", t.Width, t.Height, map[bool]string{false: "grey", true: "colour"}[t.Color])
	}
	if t.Callsign != "" {
		text += " from " + t.Callsign
	}
	switch {
	case t.Problem != "":
		return fmt.Sprintf("%s, %s; %s", text, english.Count(t.Packets, "packet"), t.Problem)
	case t.Complete:
		return fmt.Sprintf("%s, complete (%s; it needs %d)", text, english.Count(t.Packets, "packet"), t.Needed)
	}
	text += fmt.Sprintf(", %d of %s; ", t.Packets, english.Count(t.Needed, "packet"))
	if t.Width == 0 && t.NextStep < t.Missing {
		return text + fmt.Sprintf("%d more would give a first picture, and %d complete it", t.NextStep, t.Missing)
	}
	text += fmt.Sprintf("%d more would complete it", t.Missing)
	if t.Width > 0 {
		text += "; " + describeUsable(t.Usable)
	}
	return text
}

func (r *receiveCommand) explainNothing(inputs []station.Input) string {
	var bytes int64
	for _, in := range inputs {
		bytes += in.Bytes
		if hint := hintAtOtherKind(startOf(in.Name)); hint != "" {
			return fmt.Sprintf("%s: no packets found; %s", in.Name, hint)
		}
	}
	name := fmt.Sprintf("%d inputs", len(inputs))
	if len(inputs) == 1 {
		name = inputs[0].Name
	}
	hint := `check the modem's speed and level, and that the sender ran "imgmux send"; on a noisy link it needs a higher --design-ber`
	switch {
	case bytes == 0:
		hint = "check that the modem is running and hears the signal"
	case r.station.Form != "":
		hint = "try without --form"
	}
	return fmt.Sprintf("%s: no picture found in %d bytes; %s", name, bytes, hint)
}

// hintAtOtherKind knows the files that are given to receive by mistake.
func hintAtOtherKind(start []byte) string {
	switch {
	case frame.HasMagic(start):
		return `this is an .imx file, which "imgmux decode" reads`
	case len(start) >= 12 && string(start[8:12]) == "WAVE",
		len(start) >= 4 && slices.Contains([]string{"fLaC", "OggS"}, string(start[:4])):
		return `this is sound, which needs a demodulator first, such as "minimodem --rx 1200 -f FILE"`
	case imagefile.FormatOf(start) != "":
		return `this is a picture, which "imgmux send" turns into packets`
	}
	return ""
}

// shared returns a console whose notices may come from several goroutines.
func (c *console) shared() *console {
	shared := *c
	shared.stderr = &lockedWriter{w: c.stderr}
	return &shared
}

type lockedWriter struct {
	sync.Mutex
	w io.Writer
}

func (l *lockedWriter) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.w.Write(p)
}
