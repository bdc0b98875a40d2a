package main

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/scheme"
)

// fileFacts is a format.Info as encode, decode and info print it.
type fileFacts struct {
	Version      int         `json:"version"`
	Width        int         `json:"width"`
	Height       int         `json:"height"`
	Color        bool        `json:"color"`
	White        int         `json:"white,omitempty"`
	Lossless     bool        `json:"lossless,omitempty"`
	Scheme       string      `json:"scheme"`
	Levels       int         `json:"levels,omitempty"`
	LFBits       int         `json:"lf_bits,omitempty"`
	HFBits       int         `json:"hf_bits,omitempty"`
	SyncLines    int         `json:"sync_lines,omitempty"`
	HFCode       string      `json:"hf_code,omitempty"`
	MuxCode      string      `json:"mux_code,omitempty"`
	CodewordBits int         `json:"codeword_bits,omitempty"`
	MaxPrime     int         `json:"max_prime,omitempty"`
	DesignBER    *float64    `json:"design_ber,omitempty"`
	Bytes        int         `json:"bytes"`
	BPP          float64     `json:"bpp"`
	Parts        []partFacts `json:"parts"`

	symbolFacts
	Reception *receptionFacts `json:"reception,omitempty"`
}

type partFacts struct {
	Name string `json:"name"`
	Bits int64  `json:"bits"`
}

func describe(info format.Info) fileFacts {
	o := info.Options
	f := fileFacts{
		Version:      info.Version,
		Width:        info.Width,
		Height:       info.Height,
		Color:        info.Color,
		White:        info.Precision.White,
		Lossless:     info.Precision.Lossless,
		Scheme:       o.Scheme,
		Levels:       o.Levels,
		LFBits:       o.LFBits,
		HFBits:       o.HFBits,
		SyncLines:    o.SyncLines,
		HFCode:       o.HFCode,
		MuxCode:      o.MuxCode,
		CodewordBits: o.CodewordBits,
		MaxPrime:     o.MaxPrime,
		Bytes:        info.Bytes,
		BPP:          8 * float64(info.Bytes) / float64(info.Width) / float64(info.Height),
		symbolFacts:  describeSymbols(info),
		Reception:    describeReception(info.Reception),
	}
	if s, _ := scheme.All.Find(o.Scheme); s.Corrects() {
		f.DesignBER = &o.DesignBER
	}
	for _, part := range info.Parts {
		f.Parts = append(f.Parts, partFacts(part))
	}
	return f
}

func (f fileFacts) picture() string {
	return describeShape(f.Width, f.Height, f.Color, f.White) + ", " + f.Scheme
}

func describeShape(width, height int, color bool, white int) string {
	text := fmt.Sprintf("%d×%d grey", width, height)
	if color {
		text = fmt.Sprintf("%d×%d colour", width, height)
	}
	if white > math.MaxUint8 {
		text += fmt.Sprintf(" of %d bits", bits.Len(uint(white)))
	}
	return text
}

func (f fileFacts) rate() string {
	if f.Symbols > 0 {
		return f.symbolFacts.rate()
	}
	return fmt.Sprintf("%d bytes, %.3f bpp", f.Bytes, f.BPP)
}

func formatPSNR(decibels float64) string {
	if math.IsInf(decibels, 1) {
		return "inf dB (exact)"
	}
	return fmt.Sprintf("%.2f dB", decibels)
}

// formatBER gives three significant digits and no exponent.
func formatBER(ber float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(ber, 'e', 2, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
