package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
	"github.com/spf13/pflag"
)

// radioFlags are what a radio does to a sound beside the noise.
type radioFlags struct {
	flags            *pflag.FlagSet
	path             string
	mistuning, drift float64
}

const noPath, pathNames = "none", "none, good, moderate, poor or flutter"

var hfPaths = map[string]noise.HFPath{
	noPath: {}, "good": noise.GoodPath, "moderate": noise.ModeratePath, "poor": noise.PoorPath, "flutter": noise.FlutterPath,
}

func addRadioFlags(flags *pflag.FlagSet) *radioFlags {
	f := &radioFlags{flags: flags}
	flags.StringVar(&f.path, "path", noPath, "for a sound: fade as on an HF path (CCIR 520) of this `KIND`: "+pathNames)
	flags.Float64Var(&f.mistuning, "mistune", 0, "for a sound: raise every frequency by `HZ`, which may be negative")
	flags.Float64Var(&f.drift, "drift", 0, "for a sound: raise every frequency by `HZ` more each second")
	return f
}

func (f *radioFlags) given() bool {
	return slices.ContainsFunc([]string{"path", "mistune", "drift"}, f.flags.Changed)
}

// link returns the radio, which has no noise without --snr.
func (f *radioFlags) link(settings catalog.Settings) (noise.Radio, error) {
	path, known := hfPaths[strings.ToLower(f.path)]
	if !known {
		return noise.Radio{}, usagef("--path is %q; it must be %s", f.path, pathNames)
	}
	radio := noise.Radio{SNR: math.Inf(1), Path: path, Mistuning: f.mistuning, Drift: f.drift}
	if snr, given := settings[catalog.SNR.Flag]; given {
		radio.SNR = snr
	}
	if _, err := radio.Transmit(nil, audio.MinRate, 0); err != nil {
		return radio, usageError{err}
	}
	return radio, nil
}

func (ch *channelCommand) sendSound(c *console, r route, settings catalog.Settings, data []byte) error {
	radio, err := ch.radio.link(settings)
	if err := cmp.Or(err, r.refuseOtherSound()); err != nil {
		return err
	}
	sound, err := decodeSound(data)
	if errors.Is(err, audio.ErrNotSound) {
		err = fmt.Errorf("%w, which --path, --mistune and --drift are for", err)
	}
	if err != nil {
		return inputError(r.in, err)
	}
	if _, fades := settings[catalog.Fading.Flag]; fades {
		return usagef("%s is a sound, which fades with --path and not with --fading", inputName(r.in))
	}
	if sound.Samples, err = radio.Transmit(sound.Samples, sound.Rate, ch.seed); err != nil {
		return err
	}
	facts := radioFacts{
		Output: r.out, Seconds: sound.Seconds(), Rate: sound.Rate, Path: strings.ToLower(ch.radio.path),
		Mistuning: radio.Mistuning, Drift: radio.Drift, Gain: fitLevel(sound.Samples), Seed: ch.seed,
	}
	if !math.IsInf(radio.SNR, 1) {
		facts.SNR = &radio.SNR
	}
	r.isOwn = isSimulatedSound
	if err := r.writeBytes(c, markSimulated(sound.Stored())); err != nil {
		return err
	}
	if *ch.json {
		return r.figures.printJSON(facts)
	}
	r.figures.printf("%s: %s\n", r.outName(), facts)
	return nil
}

// decodeSound decodes a whole sound, of which a small file can hold more than the memory does.
func decodeSound(data []byte) (signal.Sound, error) {
	const mostSamples = 1 << 26
	in, err := audio.NewReader(bytes.NewReader(data))
	if err != nil {
		return signal.Sound{}, err
	}
	sound, block := signal.Sound{Rate: in.Rate()}, make([]float32, 1<<14)
	for len(sound.Samples) <= mostSamples {
		n, err := in.Read(block)
		switch {
		case err == io.EOF && in.Level().Peak == audio.Silence:
			return sound, errors.New("the sound is empty or silent")
		case err == io.EOF:
			return sound, nil
		case err != nil:
			return sound, err
		}
		sound.Samples = append(sound.Samples, block[:n]...)
	}
	return sound, fmt.Errorf("the sound is too long: at its rate, the limit is %d s", mostSamples/sound.Rate)
}

// fitLevel scales samples that 16 bits would clip or blur, and returns the gain in dB.
func fitLevel(samples []float32) (decibels float64) {
	const lowest, highest = 0.01, 0.99
	peak := max(slices.Max(samples), -slices.Min(samples))
	if peak == 0 || peak >= lowest && peak <= highest {
		return 0
	}
	gain := highest / peak
	for i := range samples {
		samples[i] *= gain
	}
	return 20 * math.Log10(float64(gain))
}

// simulatedMark is a RIFF chunk that names the software. Nothing in the samples tells a
// simulation, which may be replaced, from a recording, which may not.
const simulatedMark = "LIST\x1c\x00\x00\x00INFOISFT\x10\x00\x00\x00imgmux channel\x00\x00"

func markSimulated(wav []byte) []byte {
	wav = append(wav, simulatedMark...)
	binary.LittleEndian.PutUint32(wav[4:], uint32(len(wav)-8))
	return wav
}

func isSimulatedSound(old *io.SectionReader) bool {
	end := make([]byte, len(simulatedMark))
	_, err := old.ReadAt(end, old.Size()-int64(len(end)))
	return err == nil && string(end) == simulatedMark
}

// radioFacts is what a radio did, as it is printed.
type radioFacts struct {
	Output    string   `json:"output"`
	Seconds   float64  `json:"seconds"`
	Rate      int      `json:"rate"`
	SNR       *float64 `json:"snr,omitempty"`
	Path      string   `json:"path"`
	Mistuning float64  `json:"mistune"`
	Drift     float64  `json:"drift"`
	Gain      float64  `json:"gain"`
	Seed      uint64   `json:"seed"`
}

func (f radioFacts) String() string {
	text := fmt.Sprintf("%.1f s of sound", f.Seconds)
	if f.SNR != nil {
		text += fmt.Sprintf(" at an SNR of %g dB in 3 kHz", *f.SNR)
	}
	if f.Path != noPath {
		text += fmt.Sprintf(", %s HF path", f.Path)
	}
	if f.Mistuning != 0 {
		text += fmt.Sprintf(", mistuned by %g Hz", f.Mistuning)
	}
	if f.Drift != 0 {
		text += fmt.Sprintf(", drifting %g Hz a second", f.Drift)
	}
	if f.Gain != 0 {
		text += fmt.Sprintf(", scaled by %+.1f dB", f.Gain)
	}
	return text
}
