package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

func (ch *channelCommand) sendBits(c *console, r route, settings catalog.Settings, data []byte) error {
	channel, err := ch.bitChannel(settings)
	if err != nil {
		return err
	}
	isIMX := frame.HasMagic(data)
	if isIMX {
		if err := r.sparePicture(); err != nil {
			return err
		}
		r.isOwn = isIMXFile
	} else if packets := packetsIn(data); packets != nil {
		r.isOwn = holdsOnly(packets)
	} else if audio.Format(data) != "" {
		c.notef("%s: a sound, whose file is damaged bit by bit all the same; --snr sends it through a radio", inputName(r.in))
	} else {
		c.notef("%s: not an .imx file; its bits are sent all the same", inputName(r.in))
	}
	data, bits, link, err := ch.link.deliver(data, ch.seed)
	if err != nil {
		return err
	}
	flipped, err := ch.addNoise(c, r, channel, data, bits)
	if err != nil {
		return err
	}
	if isIMX {
		r.noteMisleadingName(c, "a damaged .imx file")
	}
	return ch.reportBits(r, len(settings) > 0, link, flipped, bits)
}

// bitChannel returns the noise. A link that is given alone has none.
func (ch *channelCommand) bitChannel(settings catalog.Settings) (channel noise.Channel, err error) {
	if len(settings) == 0 && !ch.link.given() {
		return nil, usagef("give %s, or --loss or --slips; for symbols or a sound, give --snr", catalog.Flags(catalog.BitLevels(), "or"))
	}
	if len(settings) == 0 {
		channel = noise.BSC{}
	} else if channel, err = settings.Noise(); err != nil {
		return nil, usageError{err}
	}
	if _, soft := channel.(catalog.SoftChannel); ch.soft && !soft {
		return nil, usagef("--soft needs %s", catalog.Flags(catalog.SoftLevels(), "or"))
	}
	return channel, nil
}

func (ch *channelCommand) addNoise(c *console, r route, channel noise.Channel, data []byte, bits int) (flipped int, err error) {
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

func (ch *channelCommand) reportBits(r route, noisy bool, link linkFacts, flipped, bits int) error {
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
	if noisy {
		phrases = append(phrases, fmt.Sprintf("%d of %d %s (BER %s)", flipped, bits, what, formatBER(ber)))
	}
	r.figures.printf("%s: %s\n", r.outName(), strings.Join(phrases, ", "))
	return nil
}

// writeSamples writes one little-endian float32 for each bit, positive for 0.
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
