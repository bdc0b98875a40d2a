package experiment

import (
	"math"
	"slices"
	"testing"
)

func cellOf(ber float64, psnrs ...float64) *Cell {
	cell := &Cell{Level: ber, Noiseless: ber == 0}
	for _, psnr := range psnrs {
		cell.Trials = append(cell.Trials, Trial{PSNR: psnr})
	}
	return cell
}

func TestStudentsInterval(t *testing.T) {
	// The standard error is √0.5, and Student's t for 4 degrees of freedom is 2.7764.
	if got := cellOf(0.1, 21, 25, 22, 24, 23).PSNR(); math.Abs(got.Mean-23) > 1e-12 || math.Abs(got.Margin-2.7764*math.Sqrt(0.5)) > 1e-4 {
		t.Errorf("five trials: %+v", got)
	}
	if got := cellOf(0.1, 30.1, 30.1, 30.1).PSNR(); got.Mean != 30.1 || !math.IsNaN(got.Margin) {
		t.Errorf("equal trials: %+v", got)
	}
	if noisy, clean := cellOf(0.1, 30).PSNR(), cellOf(0, 30).PSNR(); !math.IsNaN(noisy.Margin) || clean.Margin != 0 {
		t.Errorf("one trial: %+v with noise, %+v without", noisy, clean)
	}
}

func TestTheMedianOfTwoIsTheWorse(t *testing.T) {
	if got := cellOf(0.1, 40, 10, 30, 20).Median().PSNR; got != 20 {
		t.Errorf("got %g", got)
	}
}

func TestMeanLeavesOutExactPicturesAndIncompleteRows(t *testing.T) {
	const lossy, gappy, lossless = 0, 1, 2
	row := func(number int, bpp float64, psnrs ...float64) *Row {
		return &Row{number: number, BPP: bpp, Cells: []*Cell{cellOf(0.1, psnrs...)}}
	}
	results := []*Result{
		{Rows: []*Row{row(lossy, 9, 50, 50), row(gappy, 9, 20, MaxPSNR), row(lossless, 8, MaxPSNR, 10)}},
		{Rows: []*Row{row(lossy, 1, 20, 22), row(gappy, 4, 10, 10), row(lossless, 8, MaxPSNR, MaxPSNR)}},
		{Rows: []*Row{row(lossy, 2, 30, 32), row(lossless, 8, MaxPSNR, MaxPSNR)}},
	}
	m := MeanOf(results, false)
	if !slices.Equal(m.Exact, results[:1]) || !slices.Equal(m.Pictures, results[1:]) || len(m.Lossless) != 1 || len(m.Rows) != 1 {
		t.Fatalf("got %+v", m)
	}
	if psnr := m.Rows[0].Cells[0].PSNR(); m.Rows[0].BPP != 1.5 || !slices.Equal(psnr.Scores, []float64{25, 27}) {
		t.Errorf("%g bpp, %+v", m.Rows[0].BPP, psnr)
	}
}

func TestALosslessMeanCountsTheExactPictures(t *testing.T) {
	result := func(first, second float64) *Result {
		return &Result{Rows: []*Row{{Cells: []*Cell{{Trials: []Trial{{PSNR: first}, {PSNR: second}}}}}}}
	}
	cell := MeanOf([]*Result{result(maxDeepPSNR, maxDeepPSNR), result(maxDeepPSNR, 104)}, true).Rows[0].Cells[0]
	if cell.Exact() != 3 || !cell.PartlyExact() || cell.PSNR().Mean != 104 {
		t.Errorf("%d are exact, and the others have %g dB", cell.Exact(), cell.PSNR().Mean)
	}
}
