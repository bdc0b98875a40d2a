package main

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/packet"
)

// wantsSound reports whether OUT's name or a flag that only sound has asks for it.
func (f *sendFlags) wantsSound(out string) bool {
	chosen, _ := scheme.Sent.Choose("", f.params.given) // which fails only for a name
	return chosen == sound.Scheme || strings.EqualFold(filepath.Ext(out), sound.Scheme.Extension)
}

// soundFacts is what send prints of a sound.
type soundFacts struct {
	Output    string          `json:"output"`
	ID        string          `json:"id"`
	Width     int             `json:"width"`
	Height    int             `json:"height"`
	Seconds   float64         `json:"seconds"`
	Forecasts []forecastFacts `json:"forecasts"`
}

func (f *sendFlags) sendSound(ctx context.Context, c *console, r route) error {
	options, err := f.params.options(sound.Scheme)
	if err != nil {
		return err
	}
	for _, name := range []string{"first", "count", "kiss", "pace", f.port.given()} {
		if f.flags.Changed(name) {
			return usagef("--%s is for packets, and has no effect on sound", name)
		}
	}
	if port.IsLink(r.out) {
		return usagef(`sound goes to a file, or by "-" to a player; %s takes packets`, r.out)
	}
	picture, err := readFramed(c, r.in, *f.size, f.picture.options(options.MaxPixels))
	if err != nil {
		return err
	}
	encoded, err := sound.Scheme.Encode(ctx, picture, options)
	if err != nil {
		return inputError(r.in, err)
	}
	noteLargeSound(c, encoded.Info)

	// A player takes the whole time to read it, so the figures come first.
	if r.out == standardStream {
		if err := f.reportSound(r, encoded); err != nil {
			return err
		}
	}
	r.isOwn = sound.IsTransmission
	if err := r.writeBytes(c, encoded.Signal.Stored()); err != nil || r.out == standardStream {
		return err
	}
	r.noteMisleadingName(c, "a WAV file")
	return f.reportSound(r, encoded)
}

func noteLargeSound(c *console, info format.Info) {
	const usefulPixelsPerSymbol = 32
	if info.Pixels() > format.MaxBroadcastPixels {
		c.notef("receivers refuse a picture this large unless they raise --max-pixels; --resize avoids that")
	} else if info.Pixels() > usefulPixelsPerSymbol*info.Symbols {
		c.notef("this sound is too short for the detail of so many pixels; a smaller picture, as by --resize 1024x, looks no worse and is quicker")
	}
}

func (f *sendFlags) reportSound(r route, e *format.Encoded) error {
	facts := soundFacts{
		Output: r.out, ID: packet.ID(e.Info.ID).String(), Width: e.Info.Width, Height: e.Info.Height,
		Seconds: e.Signal.(signal.Sound).Seconds(), Forecasts: describeForecasts(e.Forecasts),
	}
	if *f.json {
		return r.figures.printJSON(facts)
	}
	r.figures.printf("%s: picture %s, %d×%d, in %.1f seconds of sound\n", r.outName(), facts.ID, facts.Width, facts.Height, facts.Seconds)
	printForecasts(r.figures, e.Forecasts)
	return nil
}
