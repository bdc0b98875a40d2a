package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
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
	Labels    label.Labels    `json:"labels,omitzero"`
	Seconds   float64         `json:"seconds"`
	Forecasts []forecastFacts `json:"forecasts"`

	forecasts []format.Forecast
}

func (s *sender) settleSound(c *console) (err error) {
	if s.options, err = s.params.options(sound.Scheme); err != nil {
		return err
	}
	for _, name := range []string{"first", "count", "kiss", "kiss-port", "via", "pace", s.port.given()} {
		if s.flags.Changed(name) {
			return usagef("--%s is for packets, and has no effect on sound", name)
		}
	}
	switch {
	case s.outIsLink():
		return usagef(`sound goes to a file, or by "-" to a player; %s takes packets`, s.out.out)
	case s.watch != "" && s.outIsFile(c):
		return usagef(`--watch makes a sound with no end, which a WAV file cannot hold; send it by "-" to a player`)
	}
	return nil
}

// checkLength refuses more sounds than a WAV file holds.
func (s *sender) checkLength(pictures int) error {
	if most := int(endlessWAV / (s.options.Seconds * bytesPerSecond)); s.isSound && pictures > most {
		return usagef("one WAV file holds %d such sounds; for more, give --out-dir DIR", most)
	}
	return nil
}

func codeSound(ctx context.Context, c *console, picture image.Image, o format.Options) (outgoing, error) {
	e, err := sound.Scheme.Encode(ctx, picture, o)
	if err != nil {
		return outgoing{}, err
	}
	noteLargeSound(c, e.Info)
	if mainSNR := max(o.MinSNR, o.DesignSNR); e.Forecasts[0].SNR >= mainSNR && o.DesignSNR != o.MinSNR && !o.Labels.IsZero() {
		c.notef("this sound has no room for a thumbnail beside its labels, and so gives no picture below %g dB; more --seconds or fewer labels would help", mainSNR)
	}
	return outgoing{wav: e.Signal.Stored(), sound: soundFacts{
		ID: packet.ID(e.Info.ID).String(), Width: e.Info.Width, Height: e.Info.Height,
		Seconds: e.Signal.(signal.Sound).Seconds(), Forecasts: describeForecasts(e.Forecasts), forecasts: e.Forecasts,
	}}, nil
}

func noteLargeSound(c *console, info format.Info) {
	const usefulPixelsPerSymbol = 32
	if info.Pixels() > format.MaxBroadcastPixels {
		c.notef("receivers refuse a picture this large unless they raise --max-pixels; --resize avoids that")
	} else if info.Pixels() > usefulPixelsPerSymbol*info.Symbols {
		c.notef("this sound is too short for the detail of so many pixels; a smaller picture, as by --resize 1024x, looks no worse and is quicker")
	}
}

// writeSound puts the sounds back to back into one WAV file.
func (s *sender) writeSound(_ context.Context, c *console, pictures []outgoing) error {
	var length int64
	var samples []io.Reader
	for _, p := range pictures {
		part := bytes.NewReader(p.wav[signal.WAVHeaderBytes:])
		samples, length = append(samples, part), length+part.Size()
	}
	s.out.isOwn = sound.IsTransmission
	if err := s.out.write(c, func(w io.Writer) error {
		_, err := io.Copy(w, io.MultiReader(bytes.NewReader(wavHeader(length)), io.MultiReader(samples...)))
		return err
	}); err != nil {
		return err
	}
	s.out.noteMisleadingName(c, "a WAV file")
	return nil
}

const (
	bytesPerSecond = 2 * ofdm.Rate
	// endlessWAV as the length of its samples tells a player to read on until its input ends.
	endlessWAV = math.MaxUint32
)

func wavHeader(sampleBytes int64) []byte {
	header := signal.Sound{Rate: ofdm.Rate}.Stored()
	binary.LittleEndian.PutUint32(header[4:], uint32(min(sampleBytes+signal.WAVHeaderBytes-8, endlessWAV)))
	binary.LittleEndian.PutUint32(header[signal.WAVHeaderBytes-4:], uint32(sampleBytes))
	return header
}

// pause is a second of silence. It pushes the end of a sound through a player that waits for whole buffers.
func pause() []byte { return make([]byte, bytesPerSecond) }
