package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/spf13/pflag"
)

// Words for a label that differs from picture to picture.
const (
	fromEXIF  = "exif"
	fromClock = "now"
)

// labelFlags say how each picture is labelled.
type labelFlags struct {
	flags          *pflag.FlagSet
	fixed          label.Labels
	number         int  // of the next picture
	numbered       bool // also without --number
	time, position string
}

func addLabelFlags(flags *pflag.FlagSet) *labelFlags {
	f := &labelFlags{flags: flags}
	flags.IntVar(&f.number, "number", 0, "label the picture with the number `N`, and any more with the next ones (default: none for one IN; from 1 for several with -o, and for --watch)")
	flags.StringVar(&f.fixed.Caption, "caption", "", fmt.Sprintf("label it with a line of `TEXT`, of up to %d bytes", label.MaxCaption))
	flags.StringVar(&f.position, "position", "", "label it with a `PLACE`: LAT,LON or LAT,LON,ALT in degrees and metres, or exif for the photograph's own")
	flags.StringVar(&f.time, "time", "", "label it with a `TIME`: now, exif for the photograph's own, or one like 2026-06-21T10:30:00Z")
	offer(flags, "position", fromEXIF)
	offer(flags, "time", fromClock, fromEXIF)
	return f
}

// check also parses the labels that all pictures share.
func (f *labelFlags) check() (err error) {
	if f.flags.Changed("position") && !isWord(f.position, fromEXIF) {
		position, err := label.ParsePosition(f.position)
		if err != nil {
			return usagef("--position is %q; %v", f.position, err)
		}
		f.fixed.Position = &position
	}
	if f.flags.Changed("time") && !isWord(f.time, fromEXIF) && !isWord(f.time, fromClock) {
		if f.fixed.Time, err = label.ParseTime(f.time); err != nil {
			return usagef("--time is %q; it must be now, exif, or a time with its zone, like 2026-06-21T10:30:00Z or 2026-06-21T12:30+02:00", f.time)
		}
	}
	all := f.fixed
	all.Number = &f.number
	if field, reason := label.Check(all); field != "" {
		return &format.OptionError{Field: field, Reason: reason}
	}
	return nil
}

func isWord(text, word string) bool { return strings.EqualFold(strings.TrimSpace(text), word) }

// nextNumber returns nil unless the pictures are numbered.
func (f *labelFlags) nextNumber() *int {
	if !f.flags.Changed("number") {
		if !f.numbered {
			return nil
		}
		f.number = max(f.number, 1)
	}
	f.number++
	return new(f.number - 1)
}

// of returns a picture's labels. An error names those that its EXIF lacks, and comes with the others.
func (f *labelFlags) of(c *console, in string, raw *imagefile.Raw, number *int) (label.Labels, error) {
	l := f.fixed
	l.Number = number
	var lacking []string
	if isWord(f.time, fromClock) {
		l.Time = time.Now()
	} else if isWord(f.time, fromEXIF) {
		if taken := raw.EXIF().Time; taken.IsZero() || !canSend(label.Labels{Time: taken}) {
			lacking = append(lacking, "time")
		} else if l.Time = taken; taken.Location() == time.Local {
			c.notef("%s: its EXIF names no time zone, so this machine's is taken (%s)", inputName(in), taken.Format("MST"))
		}
	}
	if isWord(f.position, fromEXIF) {
		e := raw.EXIF()
		l.Position = &label.Position{Latitude: e.Latitude, Longitude: e.Longitude, Altitude: e.Altitude}
		if !e.HasPosition || !canSend(label.Labels{Position: l.Position}) {
			l.Position, lacking = nil, append(lacking, "position")
		}
	}
	if lacking != nil {
		return l, fmt.Errorf("it has no %s in its EXIF", strings.Join(lacking, " and no "))
	}
	return l, nil
}

func canSend(l label.Labels) bool {
	field, _ := label.Check(l)
	return field == ""
}
