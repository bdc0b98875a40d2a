package main

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "channel",
		operands: "IN [OUT]",
		summary:  "send a file through a simulated noisy channel",
		details: `IN holds bits, complex symbols or a sound. OUT defaults to a new file beside IN, and "-" is
standard input or output.

Of bits, every one is exposed, the header's too. Give ` + catalog.Flags(catalog.BitLevels(), "or") + `, --loss, --slips, or
several: packets are lost first, then bits slip, then the noise is added.

--ebn0 sends bit 0 as +1 and bit 1 as -1 (BPSK) and adds Gaussian noise. Eb is the energy
of one transmitted bit, parity included. OUT gets the hard decisions, or with --soft the
samples themselves, one little-endian float32 a bit, which decode and receive both read.

--fading N scales each block of N bits by a Rayleigh amplitude of mean square 1, so that
--ebn0 is the mean. The receiver knows the fade: --soft then writes log-likelihood ratios.

For the symbols of "imgmux encode --ratio", --snr is Es/N0. With it, --fading N multiplies each
block of N symbols by a complex Gaussian gain, of which the receiver is not told.

A sound in WAV, AU, FLAC or MP3 goes through a single-sideband radio: give --snr, --path,
--mistune, --drift, or several. --snr is the sound's mean power over that of the noise in
3 kHz. OUT is a WAV of one channel, turned down if it would clip.`,
		example: `imgmux channel sent.imx received.imx --ber 0.005
imgmux channel sent.imx received.imx --ber 0.005 --burst 32 --seed 7
imgmux channel sent.imx received.f32 --ebn0 4 --soft
imgmux channel sent.imx received.f32 --ebn0 14 --fading 100 --soft
imgmux channel sent.packets received.packets --loss 0.3 --burst 4
imgmux channel sent.packets received.packets --slips 0.0001 --slip-bits 8 --ber 0.002
imgmux channel sent.cf32 received.cf32 --snr 10 --fading 1024
imgmux channel sent.wav heard.wav --snr 10 --path poor --mistune 40`,
		setup: setupChannel,
	})
}

type channelCommand struct {
	noise     *noiseFlags
	link      *linkFlags
	radio     *radioFlags
	soft      bool
	seed      uint64
	maxPixels int64
	json      *bool
}

func setupChannel(flags *pflag.FlagSet) action {
	ch := &channelCommand{noise: addNoiseFlags(flags), link: addLinkFlags(flags), radio: addRadioFlags(flags)}
	flags.BoolVar(&ch.soft, "soft", false, "with "+catalog.Flags(catalog.SoftLevels(), "or")+": write the received samples")
	flags.Uint64Var(&ch.seed, "seed", 1, "the same `N` gives the same noise")
	addMaxPixelsFlag(flags, &ch.maxPixels, format.DefaultMaxPixels)
	ch.json = addJSONFlag(flags)
	return withOutputFlags(flags, ch)
}

// damagesBits tells the channels for bits from those for symbols and sound, which IN's contents tell apart.
func (ch *channelCommand) damagesBits() bool {
	return !ch.noise.flags.Changed(catalog.SNR.Flag) && !ch.radio.given()
}

func (ch *channelCommand) suffix(in string) string {
	switch extension := filepath.Ext(in); {
	case ch.radio.given() || !ch.damagesBits() && isSound(glanceAt(in)):
		return "-noisy.wav"
	case !ch.damagesBits():
		return "-noisy.cf32"
	case ch.soft:
		return ".f32"
	case extension == ".packets" || extension == ".kiss":
		return "-noisy" + extension
	}
	return "-noisy.imx"
}

func (ch *channelCommand) run(_ context.Context, c *console, args []string) error {
	settings := ch.noise.given()
	if err := ch.check(settings); err != nil {
		return err
	}
	route, err := newRoute(c, args, ch.suffix)
	if err != nil {
		return err
	}
	data, err := readInput(c, route.in, mostCodedBytes(ch.maxPixels))
	switch {
	case err != nil:
		return err
	case ch.damagesBits():
		return ch.sendBits(c, route, settings, data)
	case ch.radio.given() || audio.Format(data) != "":
		return ch.sendSound(c, route, settings, data)
	}
	return ch.sendSymbols(c, route, settings, data)
}

// check finds the mistakes in the flags before IN is read.
func (ch *channelCommand) check(settings catalog.Settings) error {
	if err := ch.link.check(settings); err != nil {
		return err
	}
	if ch.damagesBits() {
		_, err := ch.bitChannel(settings)
		return err
	}
	for _, flag := range []string{catalog.BER.Flag, catalog.EbN0.Flag, catalog.Burst.Flag, "loss", "slips", "soft"} {
		if ch.noise.flags.Changed(flag) {
			return usagef("--%s is for bits, and does not go with --snr, --path, --mistune or --drift", flag)
		}
	}
	if _, err := settings.ComplexAWGN().Transmit(nil, 0); err != nil {
		return usageError{err}
	}
	_, err := ch.radio.link(settings)
	return err
}

func (ch *channelCommand) sendSymbols(c *console, r route, settings catalog.Settings, data []byte) error {
	if len(data)%signal.SymbolBytes != 0 || !signal.MayHoldSymbols(data) {
		return inputError(r.in, errors.New("neither a sound nor complex symbols, which --snr is for; --ebn0 adds noise to bits"))
	}
	channel := settings.ComplexAWGN()
	received, err := channel.Transmit(signal.ParseSymbols(data), ch.seed)
	if err != nil {
		return err
	}
	r.isOwn = holdsSymbols
	if err := r.writeBytes(c, signal.Symbols(received).Stored()); err != nil {
		return err
	}
	if *ch.json {
		return r.figures.printJSON(struct {
			Output  string  `json:"output"`
			Symbols int     `json:"symbols"`
			SNR     float64 `json:"snr"`
			Seed    uint64  `json:"seed"`
		}{r.out, len(received), channel.SNR, ch.seed})
	}
	r.figures.printf("%s: %s at an SNR of %g dB\n", r.outName(), english.Count(len(received), "symbol"), channel.SNR)
	return nil
}
