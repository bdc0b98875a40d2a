package main

import (
	"bytes"
	"context"
	"image"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/packet"
)

// wantsSound reports whether OUT's name or a flag that only sound has asks for it.
func (f *sendFlags) wantsSound(out string) bool {
	chosen, _ := scheme.Sent.Choose("", f.params.given) // which fails only for a name
	return chosen == sound.Scheme || strings.EqualFold(filepath.Ext(out), sound.Scheme.Extension)
}

// refuseOtherSound refuses an OUT that is named like a sound in a format that is never written.
func (r route) refuseOtherSound() error {
	others := strings.Fields(".mp3 .flac .ogg .oga .opus .m4a .aac .wma .aif .aiff .au")
	if slices.Contains(others, strings.ToLower(filepath.Ext(r.out))) {
		return usagef(`sound is written only as WAV; name OUT %s.wav, which ffmpeg or sox can then convert`, withoutExtension(r.out))
	}
	return nil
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

func (s *sender) codeSound(ctx context.Context, c *console, picture image.Image, o format.Options) (outgoing, error) {
	if !s.flags.Changed("fit") && !s.flags.Changed("resize") {
		shrunk, err := station.Shrink(picture, usefulPixels(o.Seconds))
		if err != nil {
			return outgoing{}, err
		}
		if size := shrunk.Bounds().Size(); size != picture.Bounds().Size() {
			c.notef("scaled to %d×%d, since %g seconds carry no more detail; --fit or --resize chooses another size", size.X, size.Y, o.Seconds)
		}
		picture = shrunk
	}
	e, err := sound.Scheme.Encode(ctx, picture, o)
	if err != nil {
		return outgoing{}, err
	}
	noteRefusedSize(c, e.Info.Pixels())
	if mainSNR := max(o.MinSNR, o.DesignSNR); e.Forecasts[0].SNR >= mainSNR && o.DesignSNR != o.MinSNR && !o.Labels.IsZero() {
		c.notef("this sound has no room for a thumbnail beside its labels, and so gives no picture below %g dB; more --seconds or fewer labels would help", mainSNR)
	}
	return outgoing{wav: e.Signal.Stored(), sound: soundFacts{
		ID: packet.ID(e.Info.ID).String(), Width: e.Info.Width, Height: e.Info.Height,
		Seconds: e.Signal.(signal.Sound).Seconds(), Forecasts: describeForecasts(e.Forecasts), forecasts: e.Forecasts,
	}}, nil
}

// usefulPixels is 1600×1200 for 30 seconds or less, which is some 32 for each symbol. More would arrive
// no sharper, spoil the thumbnail, and cost every receiver time, memory and disk.
func usefulPixels(seconds float64) float64 { return 1600 * 1200 * max(1, seconds/30) }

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
		_, err := io.Copy(w, io.MultiReader(bytes.NewReader(signal.WAVHeader(ofdm.Rate, length)), io.MultiReader(samples...)))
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

// pause is a second of silence. It pushes the end of a sound through a player that waits for whole buffers.
func pause() []byte { return make([]byte, bytesPerSecond) }
