package reproduce

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"slices"
	"strings"
	"sync"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/samples"
)

func muxFig8(ctx context.Context, o Options) (*Result, error) {
	picture, err := imagefile.Decode(samples.Camera(), 0)
	if err != nil {
		return nil, err
	}
	plan := experiment.Plan{
		Schemes:  []codec.Scheme{codec.FLC, codec.Huffman, codec.Mux},
		Decoders: []experiment.Decoder{experiment.Plain},
		BERs:     []float64{0.0005, 0.005, 0.05},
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
			"Whole files are counted and exposed to the noise. The median pictures are saved.", plan.Trials),
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 8: a picture on a binary symmetric channel",
			X:     chart.Axis{Label: "bit error rate", Log: true},
			Y:     chart.Axis{Label: "PSNR (dB)"},
		},
		Table:  [][]string{{"scheme", "bpp", "ber", "psnr", "margin of the 95 % interval"}},
		Claims: pictureClaims(run.Rows[0], run.Rows[1], run.Rows[2]),
		Extra:  medians.files,
	}
	for _, row := range run.Rows {
		series := chart.Series{Name: fmt.Sprintf("%s, %.3f bpp", row.Scheme, row.BPP)}
		for _, c := range row.Cells {
			psnr := c.PSNR()
			series.Points = append(series.Points, chart.Point{X: c.BER, Y: psnr.Mean, Low: psnr.Mean - psnr.Margin, High: psnr.Mean + psnr.Margin})
			r.Table = append(r.Table, []string{string(row.Scheme), cell(row.BPP), cell(c.BER), cell(psnr.Mean), cell(psnr.Margin)})
		}
		r.Chart.Series = append(r.Chart.Series, series)
	}
	return r, nil
}

func pictureClaims(flc, huffman, multiplexed *experiment.Row) []Claim {
	const otherPicture = "The rate depends on the picture and on the quantisers' ranges, which the paper does not give."
	claims := []Claim{
		closeNumber("bpp of FLC", 6.187, flc.BPP, 0.02).
			because("7 and 4 bits make 4.1875 bpp; the printed rate is that of 9 and 6 bits."),
		closeNumber("bpp of Huffman", 1.713, huffman.BPP, 0.2).because(otherPicture),
		closeNumber("bpp of the multiplexed code", 1.712, multiplexed.BPP, 0.2).because(otherPicture),
		closeNumber("bpp of the multiplexed code over Huffman's", 1.712/1.713, multiplexed.BPP/huffman.BPP, 0.01),
	}
	for _, rival := range []*experiment.Row{huffman, flc} {
		for i, c := range multiplexed.Cells {
			ours, theirs := c.PSNR(), rival.Cells[i].PSNR()
			claim := statement(fmt.Sprintf("PSNR against %s at a BER of %v", rival.Scheme, c.BER), "higher",
				ours.Mean-ours.Margin > theirs.Mean+theirs.Margin, "%.1f against %.1f dB", ours.Mean, theirs.Mean)
			if rival == flc {
				claim = claim.because(fmt.Sprintf("An error spoils one coefficient of FLC, whose file is %.1f times as large.", flc.BPP/multiplexed.BPP))
			}
			claims = append(claims, claim)
		}
	}
	return claims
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
	p.files = append(p.files, File{fmt.Sprintf("-%s-%v.png", row.Scheme, c.BER), png.Bytes()})
	return err
}
