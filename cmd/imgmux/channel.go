package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "channel",
		operands: "IN [OUT]",
		summary:  "send a file through a simulated noisy channel",
		details: `Every bit is exposed, the header's too. OUT defaults to a new file beside IN, and "-" is
standard input or output. Give ` + catalog.Flags(catalog.BitLevels(), "or") + `, --loss, --slips, or several:
packets are lost first, then bits slip, then the noise is added.

--ebn0 sends bit 0 as +1 and bit 1 as -1 (BPSK) and adds Gaussian noise. Eb is the energy
of one transmitted bit, parity included. OUT gets the hard decisions, or with --soft the
samples themselves, one little-endian float32 a bit, which decode and receive both read.

--fading N scales each block of N bits by a Rayleigh amplitude of mean square 1, so that
--ebn0 is the mean. The receiver knows the fade: --soft then writes log-likelihood ratios.

--snr is for the symbols of "imgmux encode --ratio". With it, --fading N multiplies each
block of N symbols by a complex Gaussian gain, of which the receiver is not told.`,
		example: `imgmux channel sent.imx received.imx --ber 0.005
imgmux channel sent.imx received.imx --ber 0.005 --burst 32 --seed 7
imgmux channel sent.imx received.f32 --ebn0 4 --soft
imgmux channel sent.imx received.f32 --ebn0 14 --fading 100 --soft
imgmux channel sent.packets received.packets --loss 0.3 --burst 4
imgmux channel sent.packets received.packets --slips 0.0001 --slip-bits 8 --ber 0.002
imgmux channel sent.cf32 received.cf32 --snr 10 --fading 1024`,
		setup: setupChannel,
	})
}

type channelCommand struct {
	noise     *noiseFlags
	link      *linkFlags
	noiseless bool
	soft      bool
	snr       float64
	seed      uint64
	maxPixels int64
	json      *bool
}

func setupChannel(flags *pflag.FlagSet) action {
	ch := &channelCommand{noise: addNoiseFlags(flags), link: addLinkFlags(flags)}
	flags.Float64Var(&ch.snr, "snr", 0, "IN is complex symbols of mean power 1: add Gaussian noise at an Es/N0 of `DB` decibels")
	flags.BoolVar(&ch.soft, "soft", false, "with "+catalog.Flags(catalog.SoftLevels(), "or")+": write the received samples")
	flags.Uint64Var(&ch.seed, "seed", 1, "the same `N` gives the same noise")
	addMaxPixelsFlag(flags, &ch.maxPixels, format.DefaultMaxPixels)
	ch.json = addJSONFlag(flags)
	return withOutputFlags(flags, ch)
}

func (ch *channelCommand) suffix(in string) string {
	if ch.noise.flags.Changed("snr") {
		return "-noisy.cf32"
	}
	if ch.soft {
		return ".f32"
	}
	if extension := filepath.Ext(in); slices.Contains([]string{".packets", ".kiss"}, extension) {
		return "-noisy" + extension
	}
	return "-noisy.imx"
}

func (ch *channelCommand) run(_ context.Context, c *console, args []string) error {
	var channel noise.Channel
	symbols, err := ch.symbolChannel()
	if symbols == nil && err == nil {
		channel, err = ch.channel()
	}
	if err != nil {
		return err
	}
	route, err := newRoute(c, args, ch.suffix)
	if err != nil {
		return err
	}
	data, err := readInput(c, route.in, mostCodedBytes(ch.maxPixels))
	if err != nil {
		return err
	}
	if symbols != nil {
		return ch.sendSymbols(c, route, *symbols, data)
	}
	var packets []station.Finding
	isIMX := frame.HasMagic(data)
	if isIMX {
		if err := route.sparePicture(); err != nil {
			return err
		}
		route.isOwn = isIMXFile
	} else if packets = packetsIn(data); packets != nil {
		route.isOwn = holdsOnly(packets)
	} else {
		c.notef("%s: not an .imx file; its bits are sent all the same", inputName(route.in))
	}
	data, bits, link, err := ch.link.deliver(data, packets, ch.seed)
	if err != nil {
		return err
	}
	flipped, err := ch.send(c, route, channel, data, bits)
	if err != nil {
		return err
	}
	if isIMX {
		route.noteMisleadingName(c, "a damaged .imx file")
	}
	return ch.report(route, link, flipped, bits)
}

// channel returns the noise. A link that is given alone has none.
func (ch *channelCommand) channel() (channel noise.Channel, err error) {
	settings := ch.noise.given()
	if err := ch.link.check(settings); err != nil {
		return nil, err
	}
	if ch.noiseless = len(settings) == 0; ch.noiseless && !ch.link.given() {
		return nil, usagef("give %s, or --loss or --slips", catalog.Flags(catalog.BitLevels(), "or"))
	}
	if ch.noiseless {
		channel = noise.BSC{}
	} else if channel, err = settings.Noise(); err != nil {
		return nil, usageError{err}
	}
	if _, soft := channel.(catalog.SoftChannel); ch.soft && !soft {
		return nil, usagef("--soft needs %s", catalog.Flags(catalog.SoftLevels(), "or"))
	}
	return channel, nil
}

func (ch *channelCommand) send(c *console, r route, channel noise.Channel, data []byte, bits int) (flipped int, err error) {
	if !ch.soft {
		if flipped, err = channel.Corrupt(data, bits, ch.seed); err != nil {
			return 0, err
		}
		return flipped, r.writeBytes(c, data)
	}
	samples, err := channel.(catalog.SoftChannel).Samples(data, bits, ch.seed)
	if err != nil {
		return 0, err
	}
	flipped = int(metrics.BitErrorRate(data, hardDecisions(samples))*float64(8*len(data)) + 0.5)
	return flipped, r.write(c, func(w io.Writer) error { return writeSamples(w, samples) })
}

func (ch *channelCommand) report(r route, link linkFacts, flipped, bits int) error {
	ber := float64(flipped) / float64(max(1, bits))
	if *ch.json {
		return r.figures.printJSON(struct {
			Output  string  `json:"output"`
			Bits    int     `json:"bits"`
			Flipped int     `json:"flipped"`
			BER     float64 `json:"ber"`
			Seed    uint64  `json:"seed"`
			linkFacts
		}{r.out, bits, flipped, ber, ch.seed, link})
	}
	what := "bits flipped"
	if ch.soft {
		what = "samples have the wrong sign"
	}
	phrases := link.phrases()
	if !ch.noiseless {
		phrases = append(phrases, fmt.Sprintf("%d of %d %s (BER %s)", flipped, bits, what, formatBER(ber)))
	}
	r.figures.printf("%s: %s\n", r.outName(), strings.Join(phrases, ", "))
	return nil
}

// A soft file has one little-endian float32 for each bit, positive for 0.
const sampleBytes = 4

func writeSamples(w io.Writer, samples []float32) error {
	var buffer []byte
	for strip := range slices.Chunk(samples, 1<<16) {
		buffer = signal.AppendFloats(buffer[:0], strip)
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

func hardDecisions(samples []float32) []byte {
	data := make([]byte, (len(samples)+7)/8)
	for i, sample := range samples {
		if sample < 0 {
			data[i/8] |= 0x80 >> (i % 8)
		}
	}
	return data
}
