package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/noise"
)

// symbolFacts is what encode, decode and info add for a file of complex symbols.
type symbolFacts struct {
	Symbols  int            `json:"symbols,omitempty"`
	Ratio    float64        `json:"ratio,omitempty"`
	Measured *measuredFacts `json:"measured,omitempty"`
}

// measuredFacts is a format.Measured as it is printed.
type measuredFacts struct {
	SNR       float64 `json:"snr"`
	Frequency float64 `json:"frequency_offset"`
	Start     int     `json:"start"`
	Swapped   bool    `json:"swapped"`
	Fades     int     `json:"fades"`
}

func describeSymbols(info format.Info) symbolFacts {
	return symbolFacts{info.Symbols, float64(info.Symbols) / float64(info.Pixels()*info.Planes()), (*measuredFacts)(info.Measured)}
}

func (f symbolFacts) rate() string {
	if f.Ratio < 1 {
		return fmt.Sprintf("%d symbols, ratio 1/%.4g", f.Symbols, 1/f.Ratio)
	}
	return fmt.Sprintf("%d symbols, ratio %.4g", f.Symbols, f.Ratio)
}

func (m *measuredFacts) print(c *console) {
	if m == nil {
		return
	}
	words := []string{fmt.Sprintf("SNR %.1f dB", m.SNR), fmt.Sprintf("frequency offset %.2g cycles a symbol", m.Frequency)}
	if m.Start > 0 {
		words = append(words, "after "+english.Count(m.Start, "symbol"))
	} else if m.Start < 0 {
		words = append(words, "starting "+english.Count(-m.Start, "symbol")+" late")
	}
	if m.Swapped {
		words = append(words, "I and Q swapped")
	}
	if m.Fades > 0 {
		words = append(words, english.Count(m.Fades, "change")+" of gain")
	}
	c.printf("measured: %s\n", strings.Join(words, ", "))
}

type forecastFacts struct {
	SNR  float64   `json:"snr"`
	PSNR jsonFloat `json:"psnr"`
}

func printForecasts(c *console, forecasts []format.Forecast) {
	c.printf("PSNR at the receiver, in Gaussian noise:\n")
	for _, f := range forecasts {
		psnr := fmt.Sprintf("about %.1f dB", f.PSNR)
		if math.IsInf(f.PSNR, 1) {
			psnr = "exact"
		}
		c.printf("  at an SNR of %3g dB  %s\n", f.SNR, psnr)
	}
}

// symbolChannel returns nil without --snr.
func (ch *channelCommand) symbolChannel() (*noise.ComplexAWGN, error) {
	if !ch.noise.flags.Changed("snr") {
		return nil, nil
	}
	settings := ch.noise.given()
	settings[catalog.SNR.Flag] = ch.snr
	channel := settings.ComplexAWGN()
	delete(settings, catalog.Fading.Flag)
	if len(settings) > 1 || ch.soft || ch.link.given() {
		return nil, usagef("--snr goes only with --fading; the other noise is for bits")
	}
	if _, err := channel.Transmit(nil, 0); err != nil {
		return nil, usagef("%v", err)
	}
	return &channel, nil
}

// sendSymbols is the channel command for --snr.
func (ch *channelCommand) sendSymbols(c *console, r route, channel noise.ComplexAWGN, data []byte) error {
	if len(data)%signal.SymbolBytes != 0 || !signal.MayHoldSymbols(data) {
		return inputError(r.in, errNotSymbols)
	}
	sent := signal.ParseSymbols(data)
	received, err := channel.Transmit(sent, ch.seed)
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
		}{r.out, len(sent), channel.SNR, ch.seed})
	}
	r.figures.printf("%s: %s at an SNR of %g dB\n", r.outName(), english.Count(len(sent), "symbol"), channel.SNR)
	return nil
}

var errNotSymbols = errors.New(`not pairs of float32, which --snr is for; "imgmux encode --ratio" makes them, and --ebn0 adds noise to bits`)

// holdsSymbols looks for our pilots and header at the start of a file. A recording has noise before them.
func holdsSymbols(old *io.SectionReader) bool {
	start, _ := io.ReadAll(io.NewSectionReader(old, 0, hybrid.StartBytes))
	return hybrid.Starts(start)
}
