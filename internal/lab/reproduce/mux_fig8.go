package reproduce

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/lab/paperflc"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
)

func muxFig8(ctx context.Context, o Options) (*Result, error) {
	picture, err := imagefile.Decode(samples.Camera(), 0)
	if err != nil {
		return nil, err
	}
	plan := experiment.Plan{
		Schemes:  []string{paper.FLC, paper.Huffman, paper.Mux, paperflc.Scheme.Name},
		Decoders: []experiment.Decoder{experiment.Plain},
		Level:    catalog.BER.Flag,
		Levels:   []float64{0.0005, 0.005, 0.05},
		Trials:   o.trials(15, 200),
		Seed:     o.Seed,
	}
	var medians medianPictures
	run, err := plan.Run(ctx, picture.Image, &medians)
	if err != nil {
		return nil, err
	}
	if len(run.Skipped) > 0 {
		return nil, run.Skipped[0].Err
	}
	slices.SortFunc(medians.files, func(a, b File) int { return strings.Compare(a.Suffix, b.Suffix) })
	r := &Result{
		Method: fmt.Sprintf("The built-in photograph, since the paper does not name its own; the mean of %d trials, without repair. "+
			"paper-flc is the paper's baseline: the steps of the other schemes, in words of 9 and 6 bits. "+
			"All are whole files, counted and exposed to the noise. The median pictures are saved.", plan.Trials),
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 8: a picture on a binary symmetric channel",
			X:     chart.Axis{Label: "bit error rate", Log: true},
			Y:     chart.Axis{Label: "PSNR (dB)"},
		},
		Table:  [][]string{{"scheme", "bpp", "ber", "psnr", "margin of the 95 % interval"}},
		Claims: pictureClaims(run.Rows[0], run.Rows[1], run.Rows[2], run.Rows[3]),
		Extra:  medians.files,
	}
	for _, row := range run.Rows {
		series := chart.Series{Name: fmt.Sprintf("%s, %.3f bpp", row.Scheme, row.BPP)}
		for _, c := range row.Cells {
			psnr := c.PSNR()
			series.Points = append(series.Points, chart.Point{X: c.Level, Y: psnr.Mean, Low: psnr.Mean - psnr.Margin, High: psnr.Mean + psnr.Margin})
			r.Table = append(r.Table, []string{row.Scheme, cell(row.BPP), cell(c.Level), cell(psnr.Mean), cell(psnr.Margin)})
		}
		r.Chart.Series = append(r.Chart.Series, series)
	}
	return r, nil
}

func pictureClaims(flc, huffman, multiplexed, wide *experiment.Row) []Claim {
	const otherPicture = "The rate depends on the picture and on the quantisers' ranges, which the paper does not give."
	ratio := multiplexed.BPP / huffman.BPP
	words := wide.BPP * (1 - float64(wide.Parts[0].Bits)/float64(8*wide.Bytes))
	claims := []Claim{
		statement("bpp of paper-flc, less its header", "6.187", math.Abs(words-6.187) < 0.001, "%.4f", words),
		notComparable("bpp of Huffman", "1.713", otherPicture, "%.3f", huffman.BPP),
		notComparable("bpp of the multiplexed code", "1.712", otherPicture, "%.3f", multiplexed.BPP),
		statement("bpp of the multiplexed code over Huffman's", "quite similar, 0.9994 (taken as ±1 %)", math.Abs(ratio-1) < 0.01, "%.4f", ratio),
	}
	for _, rival := range []*experiment.Row{huffman, wide} {
		for i, c := range multiplexed.Cells {
			ours, theirs := meanPSNR(c), meanPSNR(rival.Cells[i])
			lead := estimate{ours.mean - theirs.mean, math.Hypot(ours.margin, theirs.margin)}
			claims = append(claims, between(fmt.Sprintf("PSNR against %s at a BER of %v", rival.Scheme, c.Level), "higher",
				lead, 0, math.Inf(1), "%.1f against %.1f dB", ours, theirs))
		}
	}
	var pairs []string
	for i, c := range multiplexed.Cells {
		pairs = append(pairs, fmt.Sprintf("%.1f against %.1f", c.PSNR().Mean, flc.Cells[i].PSNR().Mean))
	}
	return append(claims, notComparable("PSNR against our flc at those BERs", "not tried",
		fmt.Sprintf("Our flc is a stronger baseline than the paper's: its words of 7 and 4 bits take %.3f bpp, and their errors are smaller.", flc.BPP),
		"%s dB", strings.Join(pairs, ", ")))
}

func meanPSNR(c *experiment.Cell) estimate {
	scores := make([]float64, len(c.Trials))
	for i, trial := range c.Trials {
		scores[i] = trial.PSNR
	}
	return meanOf(scores)
}

// medianPictures is an experiment.Observer that keeps each cell's picture as a PNG.
type medianPictures struct {
	mu    sync.Mutex
	files []File
}

func (*medianPictures) Advance(int) {}

func (p *medianPictures) Median(row *experiment.Row, c *experiment.Cell, m image.Image) error {
	var png bytes.Buffer
	err := imagefile.WritePNG(&png, m)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.files = append(p.files, File{fmt.Sprintf("-%s-%v.png", row.Scheme, c.Level), png.Bytes()})
	return err
}
