package report

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

var figureColumns = []string{
	"scheme", "decoder", "bpp", "ber", "burst", "trials", "no_picture",
	"psnr_mean", "psnr_ci95", "psnr_min", "psnr_median", "psnr_max", "ssim_mean", "ssim_ci95",
}

func (r *Report) figures(row *experiment.Row, cell *experiment.Cell) []string {
	psnr, ssim, ranked := cell.PSNR(), cell.SSIM(), cell.Ranked()
	return []string{
		string(row.Scheme), string(row.Decoder), decimal(row.BPP, 4), formatBER(cell.BER),
		decimal(r.plan.Shape[catalog.Burst.Flag], -1), strconv.Itoa(len(cell.Trials)), strconv.Itoa(cell.Failures()),
		decimal(psnr.Mean, 4), decimal(psnr.Margin, 4),
		decimal(ranked[0].PSNR, 4), decimal(cell.Median().PSNR, 4), decimal(ranked[len(ranked)-1].PSNR, 4),
		decimal(ssim.Mean, 6), decimal(ssim.Margin, 6),
	}
}

func decimal(v float64, places int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

func (r *Report) writeCSV(w io.Writer) error {
	records := [][]string{slices.Concat([]string{"picture"}, figureColumns,
		[]string{"width", "height", "bytes", "median_seed", "median_file"})}
	for _, p := range r.pictures {
		for _, row := range p.Rows {
			for _, cell := range row.Cells {
				records = append(records, slices.Concat([]string{inert(p.Name)}, r.figures(row, cell), []string{
					strconv.Itoa(p.Width), strconv.Itoa(p.Height), strconv.Itoa(row.Bytes),
					strconv.FormatUint(cell.Median().Seed, 10), p.cellFile(row, cell),
				}))
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (r *Report) writeMeanCSV(w io.Writer) error {
	records := [][]string{figureColumns}
	rows, _ := r.mean()
	for _, row := range rows {
		for _, cell := range row.Cells {
			records = append(records, r.figures(row, cell))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

type jsonReport struct {
	Command  string        `json:"command"`
	Version  string        `json:"version"`
	Seed     uint64        `json:"seed"`
	Burst    float64       `json:"burst"`
	Page     string        `json:"page,omitempty"`
	Pictures []jsonPicture `json:"pictures"`
	Mean     []jsonRow     `json:"mean,omitempty"`
	Problems []string      `json:"problems"`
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
	Scheme  string           `json:"scheme"`
	Decoder string           `json:"decoder"`
	BPP     float64          `json:"bpp"`
	Bytes   int              `json:"bytes,omitempty"`
	Bits    map[string]int64 `json:"bits,omitempty"`
	Cells   []jsonCell       `json:"cells"`
}

type jsonCell struct {
	BER        float64     `json:"ber"`
	PSNR       jsonMeasure `json:"psnr"`
	SSIM       jsonMeasure `json:"ssim"`
	NoPicture  int         `json:"no_picture"`
	MedianSeed *uint64     `json:"median_seed,omitempty"`
	MedianFile string      `json:"median_file,omitempty"`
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
		Command: r.Command, Version: r.Version, Seed: r.plan.Seed, Burst: r.plan.Shape[catalog.Burst.Flag],
		Page: page, Problems: append([]string{}, r.problems...),
	}
	for _, p := range r.pictures {
		out.Pictures = append(out.Pictures, jsonPicture{p.Name, p.Width, p.Height, p.Color, p.montageFile(), jsonRows(p.Rows, p)})
	}
	mean, _ := r.mean()
	out.Mean = jsonRows(mean, nil)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(out)
}

// jsonRows takes a nil picture for the rows of a mean.
func jsonRows(rows []*experiment.Row, p *Picture) []jsonRow {
	var out []jsonRow
	for _, row := range rows {
		next := jsonRow{Scheme: string(row.Scheme), Decoder: string(row.Decoder), BPP: row.BPP, Bytes: row.Bytes, Bits: map[string]int64{}}
		for _, part := range row.Parts {
			next.Bits[part.Name] += part.Bits
		}
		for _, cell := range row.Cells {
			c := jsonCell{BER: cell.BER, PSNR: measure(cell.PSNR()), SSIM: measure(cell.SSIM()), NoPicture: cell.Failures()}
			for _, trial := range cell.Trials {
				c.PSNR.Trials, c.SSIM.Trials = append(c.PSNR.Trials, trial.PSNR), append(c.SSIM.Trials, trial.SSIM)
			}
			if p != nil {
				c.MedianSeed, c.MedianFile = new(cell.Median().Seed), p.cellFile(row, cell)
			}
			next.Cells = append(next.Cells, c)
		}
		out = append(out, next)
	}
	return out
}

func measure(e experiment.Estimate) jsonMeasure {
	if math.IsNaN(e.Margin) {
		return jsonMeasure{Mean: e.Mean}
	}
	return jsonMeasure{Mean: e.Mean, CI95: &e.Margin}
}
