package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// A record is a line of a CSV file, with the names of its columns.
// Programs read the columns by their places, so new ones go at the end.
type record struct{ names, values []string }

func (r *record) add(name string, value any) {
	r.names, r.values = append(r.names, name), append(r.values, fmt.Sprint(value))
}

func (r *Report) saveCSV() error {
	var records []record
	for _, p := range r.Pictures() {
		for row, cell := range p.Cells {
			records = append(records, r.record(p, row, cell))
		}
	}
	return r.saveRecords(csvName, records)
}

func (r *Report) saveMeanCSV(mean *summary) error {
	var records []record
	for _, row := range mean.Rows {
		for _, cell := range row.Cells {
			line := r.record(nil, row, cell)
			line.add("pictures", mean.pictures)
			line.add("left_out", strings.Join(mean.LeftOut, " "))
			records = append(records, line)
		}
	}
	return r.saveRecords(meanCSVName, records)
}

func (r *Report) saveRecords(name string, records []record) error {
	lines := [][]string{records[0].names}
	for _, line := range records {
		lines = append(lines, line.values)
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(lines); err != nil {
		return err
	}
	return r.Folder.WriteFile(name, text.Bytes())
}

// record takes a nil picture for the rows of a mean.
func (r *Report) record(p *Picture, row *experiment.Row, cell *experiment.Cell) (line record) {
	psnr, ssim, msssim, ranked, median := cell.PSNR(), cell.SSIM(), cell.MSSSIM(), cell.Ranked(), cell.Median()
	if p != nil {
		line.add("picture", escapeFormula(p.Name))
	}
	line.add("scheme", row.Scheme)
	line.add("decoder", row.Decoder)
	line.add("bpp", ifBits(row, decimal(row.BPP, 4)))
	line.add("ber", formatLevel(r.ber(row, cell)))
	line.add("burst", decimal(row.Shape[catalog.Burst.Flag], -1))
	line.add("trials", len(cell.Trials))
	line.add("no_picture", cell.Failures())
	line.add("psnr_mean", decimal(psnr.Mean, 4))
	line.add("psnr_ci95", decimal(psnr.Margin, 4))
	line.add("psnr_min", decimal(ranked[0].PSNR, 4))
	line.add("psnr_median", decimal(median.PSNR, 4))
	line.add("psnr_max", decimal(ranked[len(ranked)-1].PSNR, 4))
	line.add("ssim_mean", decimal(ssim.Mean, 6))
	line.add("ssim_ci95", decimal(ssim.Margin, 6))
	if p != nil {
		line.add("width", p.Width)
		line.add("height", p.Height)
		line.add("bytes", ifBits(row, row.Bytes))
		line.add("median_seed", median.Seed)
		line.add("median_file", r.MedianFile(p, row, cell))
	}
	line.add("ms_ssim", decimal(msssim.Mean, 6))
	line.add("ms_ssim_ci95", decimal(msssim.Margin, 6))
	line.add("channel_uses_per_sample", decimal(row.UsesPerSample, 6))
	if r.Plan.Parameter() != catalog.BER {
		line.add(r.Plan.Level, formatLevel(cell.Level))
	}
	if r.Plan.Parameter().Soft {
		line.add("soft", r.Plan.Soft)
	}
	if r.inSymbols() {
		line.add(catalog.ModulationFlag, row.Modulation)
	}
	for _, sweep := range r.Plan.Sweeps {
		switch {
		case sweep.Flag == catalog.Burst.Flag || sweep.Flag == catalog.ModulationFlag:
		case sweep.IsShape():
			line.add(sweep.Column(), decimal(row.Shape[sweep.Flag], -1))
		case len(sweep.Values) > 1:
			line.add(sweep.Column(), row.Value(sweep.Flag))
		}
	}
	line.add("exact", cell.Exact())
	if p != nil && r.Plan.KeepsDepth() {
		line.add("white", p.White)
	}
	return line
}

// ifBits leaves a field empty for a scheme that has no file of bits.
func ifBits(row *experiment.Row, value any) any {
	if !catalog.SendsBits(row.Entry) {
		return ""
	}
	return value
}

// ber is the rate at which the channel's hard decisions are wrong.
func (r *Report) ber(row *experiment.Row, cell *experiment.Cell) float64 {
	if r.Plan.Parameter() == catalog.BER {
		return cell.Level
	}
	channel, _ := row.Shape.With(r.Plan.Level, cell.Level).Noise()
	if known, ok := channel.(interface{ BER() float64 }); ok {
		return experiment.Round(known.BER(), 6) // further digits could differ from one processor to another
	}
	return 0
}

func decimal(v float64, places int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

// escapeFormula keeps a spreadsheet from taking text for a formula.
func escapeFormula(text string) string {
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
