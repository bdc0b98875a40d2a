package main

import (
	"context"
	"io"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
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
standard input or output. Give ` + catalog.Flags(catalog.Levels(), "or") + `.

--ebn0 sends bit 0 as +1 and bit 1 as -1 (BPSK) and adds Gaussian noise. Eb is the energy
of one transmitted bit, parity included. OUT gets the hard decisions, or with --soft the
samples themselves, one little-endian float32 a bit, for "imgmux decode --soft".`,
		example: `imgmux channel sent.imx received.imx --ber 0.005
imgmux channel sent.imx received.imx --ber 0.005 --burst 32 --seed 7
imgmux channel sent.imx received.f32 --ebn0 4 --soft`,
		setup: setupChannel,
	})
}

type channelCommand struct {
	noise     *noiseFlags
	soft      bool
	seed      uint64
	maxPixels int64
	json      *bool
}

func setupChannel(flags *pflag.FlagSet) action {
	ch := &channelCommand{noise: addNoiseFlags(flags)}
	flags.BoolVar(&ch.soft, "soft", false, "with "+catalog.Flags(catalog.SoftLevels(), "or")+": write the received samples")
	flags.Uint64Var(&ch.seed, "seed", 1, "the same `N` gives the same noise")
	addMaxPixelsFlag(flags, &ch.maxPixels)
	ch.json = addJSONFlag(flags)
	return ch.run
}

func (ch *channelCommand) run(_ context.Context, c *console, args []string) error {
	channel, err := ch.channel()
	if err != nil {
		return err
	}
	suffix := "-noisy.imx"
	if ch.soft {
		suffix = ".f32"
	}
	route, err := newRoute(c, args, suffix)
	if err != nil {
		return err
	}
	data, err := readInput(c, route.in, mostCodedBytes(ch.maxPixels))
	if err != nil {
		return err
	}
	isIMX := codec.IsIMX(data)
	if !isIMX {
		c.notef("%s: not an .imx file; its bits are sent all the same", inputName(route.in))
	} else if err := route.sparePicture(); err != nil {
		return err
	}
	route.isOwn = receptionsOf(data)
	flipped, err := ch.send(c, route, channel, data)
	if err != nil {
		return err
	}
	if isIMX {
		route.noteMisleadingName(c, "a damaged .imx file")
	}
	return ch.report(route, flipped, 8*len(data))
}

func (ch *channelCommand) channel() (noise.Channel, error) {
	channel, err := ch.noise.given().Noise()
	if err != nil {
		return nil, usageError{err}
	}
	if _, soft := channel.(catalog.SoftChannel); ch.soft && !soft {
		return nil, usagef("--soft needs %s", catalog.Flags(catalog.SoftLevels(), "or"))
	}
	return channel, nil
}

func (ch *channelCommand) send(c *console, r route, channel noise.Channel, data []byte) (flipped int, err error) {
	bits := 8 * len(data)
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
	flipped = int(metrics.BitErrorRate(data, hardDecisions(samples))*float64(bits) + 0.5)
	return flipped, r.write(c, func(w io.Writer) error { return writeSamples(w, samples) })
}

func (ch *channelCommand) report(r route, flipped, bits int) error {
	ber := float64(flipped) / float64(bits)
	if *ch.json {
		return r.figures.printJSON(struct {
			Output  string  `json:"output"`
			Bits    int     `json:"bits"`
			Flipped int     `json:"flipped"`
			BER     float64 `json:"ber"`
			Seed    uint64  `json:"seed"`
		}{r.out, bits, flipped, ber, ch.seed})
	}
	what := "bits flipped"
	if ch.soft {
		what = "samples have the wrong sign"
	}
	r.figures.printf("%s: %d of %d %s (BER %s)\n", r.outName(), flipped, bits, what, formatBER(ber))
	return nil
}
