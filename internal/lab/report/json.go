package report

import (
	"encoding/json"
	"io"
	"math"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/catalog"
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
}

type jsonPicture struct {
	Name    string    `json:"name"`
	Width   int       `json:"width"`
	Height  int       `json:"height"`
	Color   bool      `json:"color"`
	Montage string    `json:"montage"`
	Rows    []jsonRow `json:"rows"`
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
}

type jsonMeasure struct {
	Mean   float64   `json:"mean"`
	CI95   *float64  `json:"ci95"`
	Trials []float64 `json:"trials"`
}

// WriteJSON writes every figure, each trial's too, and the path of the page.
func (r *Report) WriteJSON(w io.Writer) error { return r.writeJSON(w, r.PagePath()) }

func (r *Report) writeJSON(w io.Writer, page string) error {
	out := jsonReport{
		Command: r.Command, Version: r.Version, Seed: r.plan.Seed, Page: page, Problems: append([]string{}, r.Problems()...),
		Channel: describeChannel(r.plan), Soft: r.plan.Soft, Metrics: metricsNote,
	}
	if first := r.pictures[0].Rows[0]; first.Value(catalog.Burst.Flag) == "" {
		out.Burst = first.Shape[catalog.Burst.Flag]
	}
	for _, p := range r.pictures {
		out.Pictures = append(out.Pictures, jsonPicture{p.Name, p.Width, p.Height, p.Color, p.montageFile(), r.jsonRows(p.Rows, p)})
	}
	mean, _ := r.mean()
	out.Mean = r.jsonRows(mean, nil)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(out)
}

// jsonRows takes a nil picture for the rows of a mean.
func (r *Report) jsonRows(rows []*experiment.Row, p *Picture) []jsonRow {
	var out []jsonRow
	for _, row := range rows {
		next := jsonRow{
			Scheme: string(row.Scheme), Decoder: string(row.Decoder), BPP: row.BPP, Bytes: row.Bytes, Bits: map[string]int64{},
			UsesPerSample: row.UsesPerSample, Settings: jsonSettings(row),
		}
		for _, part := range row.Parts {
			next.Bits[part.Name] += part.Bits
		}
		for _, cell := range row.Cells {
			c := r.jsonCell(row, cell)
			if p != nil {
				c.MedianSeed, c.MedianFile = new(cell.Median().Seed), p.cellFile(row, cell)
			}
			next.Cells = append(next.Cells, c)
		}
		out = append(out, next)
	}
	return out
}

func jsonSettings(row *experiment.Row) map[string]any {
	settings := map[string]any{}
	for flag, value := range row.Shape {
		settings[flag] = value
	}
	for _, s := range row.Swept {
		settings[s.Column] = s.Value
		if number, err := strconv.ParseFloat(s.Value, 64); err == nil {
			settings[s.Column] = number
		}
	}
	return settings
}

func (r *Report) jsonCell(row *experiment.Row, cell *experiment.Cell) jsonCell {
	c := jsonCell{
		BER: r.ber(row, cell), NoPicture: cell.Failures(),
		PSNR: measure(cell.PSNR()), SSIM: measure(cell.SSIM()), MSSSIM: measure(cell.MSSSIM()),
	}
	for _, t := range cell.Trials {
		c.PSNR.Trials, c.SSIM.Trials, c.MSSSIM.Trials = append(c.PSNR.Trials, t.PSNR), append(c.SSIM.Trials, t.SSIM), append(c.MSSSIM.Trials, t.MSSSIM)
	}
	switch r.plan.Parameter() {
	case catalog.EbN0:
		c.EbN0 = &cell.Level
	case catalog.Loss:
		c.Loss = &cell.Level
	}
	return c
}

func measure(e experiment.Estimate) jsonMeasure {
	if math.IsNaN(e.Margin) {
		return jsonMeasure{Mean: e.Mean}
	}
	return jsonMeasure{Mean: e.Mean, CI95: &e.Margin}
}
