package report

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// Programs read the columns by their places, so new ones go at the end.
var (
	figureColumns = []string{
		"scheme", "decoder", "bpp", "ber", "burst", "trials", "no_picture",
		"psnr_mean", "psnr_ci95", "psnr_min", "psnr_median", "psnr_max", "ssim_mean", "ssim_ci95",
	}
	pictureColumns = []string{"width", "height", "bytes", "median_seed", "median_file"}
)

func (r *Report) figures(row *experiment.Row, cell *experiment.Cell) []string {
	psnr, ssim, ranked := cell.PSNR(), cell.SSIM(), cell.Ranked()
	return []string{
		string(row.Scheme), string(row.Decoder), decimal(row.BPP, 4), formatLevel(r.ber(row, cell)),
		decimal(row.Shape[catalog.Burst.Flag], -1), strconv.Itoa(len(cell.Trials)), strconv.Itoa(cell.Failures()),
		decimal(psnr.Mean, 4), decimal(psnr.Margin, 4),
		decimal(ranked[0].PSNR, 4), decimal(cell.Median().PSNR, 4), decimal(ranked[len(ranked)-1].PSNR, 4),
		decimal(ssim.Mean, 6), decimal(ssim.Margin, 6),
	}
}

// ber is the rate at which the channel's hard decisions are wrong.
func (r *Report) ber(row *experiment.Row, cell *experiment.Cell) float64 {
	if r.plan.Parameter() == catalog.BER {
		return cell.Level
	}
	channel, _ := row.Shape.With(r.plan.Parameter(), cell.Level).Noise()
	if known, ok := channel.(interface{ BER() float64 }); ok {
		// Further digits could differ from one processor to another.
		ber, _ := strconv.ParseFloat(strconv.FormatFloat(known.BER(), 'g', 6, 64), 64)
		return ber
	}
	return 0
}

// A column is one that follows those of the first release.
type column struct {
	name  string
	value func(*experiment.Row, *experiment.Cell) string
}

func (r *Report) laterColumns() []column {
	type (
		row  = *experiment.Row
		cell = *experiment.Cell
	)
	columns := []column{
		{"ms_ssim", func(_ row, c cell) string { return decimal(c.MSSSIM().Mean, 6) }},
		{"ms_ssim_ci95", func(_ row, c cell) string { return decimal(c.MSSSIM().Margin, 6) }},
		{"channel_uses_per_sample", func(r row, _ cell) string { return decimal(r.UsesPerSample, 6) }},
	}
	if r.plan.Parameter() != catalog.BER {
		columns = append(columns, column{r.plan.Level, func(_ row, c cell) string { return formatLevel(c.Level) }})
	}
	if slices.Contains(catalog.SoftLevels(), r.plan.Parameter()) {
		columns = append(columns, column{"soft", func(row, cell) string { return strconv.FormatBool(r.plan.Soft) }})
	}
	for _, sweep := range r.plan.Sweeps {
		switch {
		case sweep.Flag == catalog.Burst.Flag:
		case r.plan.IsShape(sweep):
			columns = append(columns, column{sweep.Column(), func(r row, _ cell) string { return decimal(r.Shape[sweep.Flag], -1) }})
		case len(sweep.Values) > 1:
			columns = append(columns, column{sweep.Column(), func(r row, _ cell) string { return r.Value(sweep.Flag) }})
		}
	}
	return columns
}

func names(columns []column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

func values(columns []column, row *experiment.Row, cell *experiment.Cell) (values []string) {
	for _, c := range columns {
		values = append(values, c.value(row, cell))
	}
	return values
}

func decimal(v float64, places int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

func (r *Report) writeCSV(w io.Writer) error {
	later := r.laterColumns()
	records := [][]string{slices.Concat([]string{"picture"}, figureColumns, pictureColumns, names(later))}
	for _, p := range r.pictures {
		eachCell(p, func(row *experiment.Row, cell *experiment.Cell, file string) {
			records = append(records, slices.Concat([]string{inert(p.Name)}, r.figures(row, cell), []string{
				strconv.Itoa(p.Width), strconv.Itoa(p.Height), strconv.Itoa(row.Bytes),
				strconv.FormatUint(cell.Median().Seed, 10), file,
			}, values(later, row, cell)))
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}

func (r *Report) writeMeanCSV(w io.Writer) error {
	later := r.laterColumns()
	records := [][]string{slices.Concat(figureColumns, names(later))}
	rows, _ := r.mean()
	for _, row := range rows {
		for _, cell := range row.Cells {
			records = append(records, append(r.figures(row, cell), values(later, row, cell)...))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}
