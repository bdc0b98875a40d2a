package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/english"
)

const utcLayout = time.DateTime + " MST"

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
		for _, in := range inputs {
			if in.Sound.Rate > 0 && (len(pictures) > 0 || len(inputs) > 1) { // or else explainNothing has it
				c.notef("%s: %s", in.Name, in.Sound)
			}
		}
		for _, p := range pictures {
			c.printf("%s\n", oneLine(describePicture(p)+describeTimes(p.Times)))
		}
	}
	noteDropped(c, dropped)
	switch {
	case s.Failure() != nil: // the station has said what
	case len(inputs) == 0: // the page was only looked at, or used to send
		return c.stdoutErr
	case len(pictures) == 0:
		c.notef("%s", r.explainNothing(inputs))
	case !slices.ContainsFunc(pictures, func(p station.Picture) bool { return p.Output != "" }):
		kept := "the packets"
		if dropped.Fragments > 0 {
			kept = "the other packets"
		} else if pictures[0].Sound != nil {
			kept = "the captures"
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
	if d.Captures > 0 {
		c.notef("dropped: %s of sound that could not be written", english.Count(d.Captures, "capture"))
	}
	if d.PNGs > 0 {
		c.notef("%d of the PNGs could not be written; once there is room, give their .packets or .capture files to receive", d.PNGs)
	}
}

func describePicture(p station.Picture) string {
	text := cmp.Or(p.Output, p.PacketFile, p.CaptureFile) + ": " + describeTransmission(p.Transmission)
	if p.Lossless && p.Output != "" {
		text += "; " + describeExact(p.Exact)
	}
	if !p.Labels.IsZero() {
		text += "; " + p.Labels.String()
	}
	return text
}

// describeTimes gives the end of a line, if there are any.
func describeTimes(t station.Times) string {
	first, last := t.FirstHeard.UTC(), t.LastHeard.UTC()
	switch {
	case last.IsZero():
		return ""
	case first.Equal(last):
		return "; heard " + last.Format(utcLayout)
	case first.Format(time.DateOnly) == last.Format(time.DateOnly):
		return "; heard " + first.Format(time.DateTime) + " to " + last.Format(time.TimeOnly+" MST")
	}
	return "; heard " + first.Format(time.DateTime) + " to " + last.Format(utcLayout)
}

func describeTransmission(t station.Transmission) string {
	text := "a picture"
	if t.Width > 0 {
		text = describeShape(t.Width, t.Height, t.Color, t.White)
	}
	if t.Callsign != "" {
		text += " from " + t.Callsign
	}
	switch {
	case t.Sound != nil:
		return text + ", " + describeHearing(*t.Sound, t.Problem)
	case t.Problem != "":
		return fmt.Sprintf("%s, %s; %s", text, english.Count(t.Packets, "packet"), t.Problem)
	case t.Complete:
		return fmt.Sprintf("%s, complete (%s; it needs %d)", text, english.Count(t.Packets, "packet"), t.Needed)
	case t.Missing == 0:
		return fmt.Sprintf("%s, %s, which are enough; its PNG is behind them", text, english.Count(t.Packets, "packet"))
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

func describeHearing(r station.Reception, problem string) string {
	text := fmt.Sprintf("%.0f %% of %.0f s heard, SNR %.1f dB, tuning %+d Hz", 100*r.Heard, r.Seconds, r.SNR, int(math.Round(r.Tuning)))
	switch {
	case problem != "":
		return text + "; " + problem
	case r.TooLittle:
		return text + "; too little for a picture yet"
	}
	return text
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
