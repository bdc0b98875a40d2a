package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/sys/english"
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
	return fmt.Sprintf("%d symbols, ratio %s", f.Symbols, catalog.FormatRatio(f.Ratio))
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

// holdsSymbols looks for our pilots and header at the start of a file. A recording has noise before them.
func holdsSymbols(old *io.SectionReader) bool {
	start, _ := io.ReadAll(io.NewSectionReader(old, 0, hybrid.StartBytes))
	return hybrid.Starts(start)
}
