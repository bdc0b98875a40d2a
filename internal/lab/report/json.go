package report

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/curve"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

type jsonReport struct {
	Command  string        `json:"command"`
	Version  string        `json:"version"`
	Seed     uint64        `json:"seed"`
	Burst    float64       `json:"burst"`
	Page     string        `json:"page,omitempty"`
	Pictures []jsonPicture `json:"pictures"`
	Mean     []jsonRow     `json:"mean,omitempty"`
	Problems []string      `json:"problems"`
	Channel  string        `json:"channel"`
	Soft     bool          `json:"soft"`
	Metrics  string        `json:"metrics"`
	// How many pictures the mean takes, and a sentence for each reason to leave pictures or rows out.
	MeanPictures int      `json:"mean_pictures,omitempty"`
	MeanLeftOut  []string `json:"mean_left_out,omitempty"`

	Programs map[string]string `json:"programs,omitempty"`
	Imported []curve.Point     `json:"imported,omitempty"`
}

type jsonPicture struct {
	Name    string    `json:"name"`
	Width   int       `json:"width"`
	Height  int       `json:"height"`
	Color   bool      `json:"color"`
	Montage string    `json:"montage"`
	Rows    []jsonRow `json:"rows"`
	White   int       `json:"white,omitempty"`
}

type jsonRow struct {
	Scheme        string           `json:"scheme"`
	Decoder       string           `json:"decoder"`
	BPP           float64          `json:"bpp"`
	Bytes         int              `json:"bytes,omitempty"`
	Bits          map[string]int64 `json:"bits,omitempty"`
	Cells         []jsonCell       `json:"cells"`
	UsesPerSample float64          `json:"channel_uses_per_sample"`
	// Settings holds the shape of the channel and the swept flags, by their columns' names.
	Settings map[string]any `json:"settings,omitempty"`
}

type jsonCell struct {
	BER        float64     `json:"ber"`
	PSNR       jsonMeasure `json:"psnr"`
	SSIM       jsonMeasure `json:"ssim"`
	NoPicture  int         `json:"no_picture"`
	MedianSeed *uint64     `json:"median_seed,omitempty"`
	MedianFile string      `json:"median_file,omitempty"`
	MSSSIM     jsonMeasure `json:"ms_ssim"`
	EbN0       *float64    `json:"ebn0,omitempty"`
	Loss       *float64    `json:"loss,omitempty"`
	Exact      int         `json:"exact"`
	SNR        *float64    `json:"snr,omitempty"`
	Level      *float64    `json:"level,omitempty"`
}

type jsonMeasure struct {
	Mean   float64   `json:"mean"`
	CI95   *float64  `json:"ci95"`
	Trials []float64 `json:"trials"`
}

// JSON returns every figure, each trial's too, and the path of the page.
func (r *Report) JSON(page string) ([]byte, error) {
	out := jsonReport{
		Command: r.Command, Version: r.Version, Seed: r.Plan.Seed, Page: page, Problems: r.Problems(),
		Channel: r.describeChannel(), Soft: r.Plan.Soft, Metrics: metricsNote, Programs: r.Programs, Imported: r.Curves,
	}
	if first := r.Pictures()[0].Rows[0]; first.Value(catalog.Burst.Flag) == "" {
		out.Burst = first.Shape[catalog.Burst.Flag]
	}
	for _, p := range r.Pictures() {
		next := jsonPicture{p.Name, p.Width, p.Height, p.Color, "", r.jsonRows(p, p.Rows), p.White}
		if p.plots != nil {
			next.Montage = p.MontageFile()
		}
		out.Pictures = append(out.Pictures, next)
	}
	if mean := r.mean(); mean != nil {
		out.Mean, out.MeanPictures, out.MeanLeftOut = r.jsonRows(nil, mean.Rows), mean.pictures, mean.LeftOut
	}
	text, err := json.MarshalIndent(out, "", "  ")
	return append(text, '\n'), err
}

// jsonRows takes a nil picture for the rows of a mean.
func (r *Report) jsonRows(p *Picture, rows []*experiment.Row) (out []jsonRow) {
	for _, row := range rows {
		next := jsonRow{
			Scheme: row.Scheme, Decoder: string(row.Decoder), BPP: row.BPP,
			Bits: map[string]int64{}, UsesPerSample: row.UsesPerSample, Settings: map[string]any{},
		}
		if catalog.SendsBits(row.Entry) {
			next.Bytes = row.Bytes
			for _, part := range row.Parts {
				next.Bits[part.Name] += part.Bits
			}
		}
		if row.Modulation != "" {
			next.Settings[catalog.ModulationFlag] = row.Modulation
		}
		for flag, value := range row.Shape {
			next.Settings[flag] = value
		}
		for _, s := range row.Swept {
			next.Settings[s.Column] = s.Value
			if number, err := strconv.ParseFloat(s.Value, 64); err == nil {
				next.Settings[s.Column] = number
			}
		}
		for _, cell := range row.Cells {
			next.Cells = append(next.Cells, r.jsonCell(p, row, cell))
		}
		out = append(out, next)
	}
	return out
}

func (r *Report) jsonCell(p *Picture, row *experiment.Row, cell *experiment.Cell) jsonCell {
	c := jsonCell{
		BER: r.ber(row, cell), NoPicture: cell.Failures(), Exact: cell.Exact(),
		PSNR: measure(cell.PSNR()), SSIM: measure(cell.SSIM()), MSSSIM: measure(cell.MSSSIM()),
	}
	c.PSNR.Trials = cell.Scores(func(t experiment.Trial) float64 { return t.PSNR }) // the exact ones too
	if p != nil {
		c.MedianSeed, c.MedianFile = new(cell.Median().Seed), r.MedianFile(p, row, cell)
	}
	switch r.Plan.Parameter() {
	case catalog.EbN0:
		c.EbN0 = &cell.Level
	case catalog.Loss:
		c.Loss = &cell.Level
	case catalog.SNR:
		c.SNR = &cell.Level
	case catalog.OutsideBits, catalog.OutsideSymbols:
		c.Level = &cell.Level
	}
	return c
}

func measure(e experiment.Estimate) jsonMeasure {
	if math.IsNaN(e.Margin) {
		return jsonMeasure{e.Mean, nil, e.Scores}
	}
	return jsonMeasure{e.Mean, &e.Margin, e.Scores}
}
