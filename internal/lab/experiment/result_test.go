package experiment

import (
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/codec"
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
	if got := cellOf(0.1, 30.1, 30.1, 30.1).PSNR(); got != (Estimate{30.1, 0}) {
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

func TestMeanTakesOnlyPicturesThatEverySchemeCoded(t *testing.T) {
	row := func(scheme codec.Scheme, bpp float64, psnrs ...float64) *Row {
		return &Row{Scheme: scheme, number: slices.Index(codec.Schemes(), scheme), BPP: bpp, Cells: []*Cell{cellOf(0.1, psnrs...)}}
	}
	never := Skip{Row: &Row{Scheme: "never"}}
	rows, pictures := Mean([]*Result{
		{Rows: []*Row{row(codec.FLC, 4, 99, 99)}, Skipped: []Skip{{Row: row(codec.Mux, 0)}, never}},
		{Rows: []*Row{row(codec.Mux, 1, 20, 22), row(codec.FLC, 4, 10, 10)}, Skipped: []Skip{never}},
		{Rows: []*Row{row(codec.Mux, 2, 30, 28), row(codec.FLC, 4, 20, 20)}, Skipped: []Skip{never}},
	})
	if pictures != 2 || len(rows) != 2 || rows[0].BPP != 1.5 ||
		rows[0].Cells[0].PSNR() != (Estimate{25, 0}) || rows[1].Cells[0].PSNR() != (Estimate{15, 0}) {
		t.Errorf("%d pictures: %+v", pictures, rows)
	}
}
