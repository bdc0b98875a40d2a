package report

import (
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// wantEverywhere checks that each place where the mean stands has the words.
func wantEverywhere(t *testing.T, r *Report, words string) {
	t.Helper()
	for name, got := range map[string]string{
		"the terminal": r.Closing(),
		meanCSVName:    readCSV(r, meanCSVName)[0]["left_out"],
		jsonName:       text(r, jsonName),
		PageName:       text(r, PageName),
		latexName:      text(r, latexName),
		"psnr.svg":     strings.Join(svgTexts(text(r, "psnr.svg")), " "),
		"ms-ssim.svg":  strings.Join(svgTexts(text(r, "ms-ssim.svg")), " "),
	} {
		if !strings.Contains(got, words) {
			t.Errorf("%s lacks %q", name, words)
		}
	}
}

func blankCard() image.Image {
	return &image.Gray{Pix: slices.Repeat([]uint8{128}, 64*48), Stride: 64, Rect: image.Rect(0, 0, 64, 48)}
}

func TestAnExactPictureIsLeftOutOfEveryMeanAndNamed(t *testing.T) {
	r := render(t, smallPlan(), []string{"card.png", "a.png", "b.png"}, blankCard(), photograph(64, 48), photograph(65, 48))
	without := readCSV(reportOn(t, smallPlan(), "a.png", "b.png"), meanCSVName)
	for i, row := range readCSV(r, meanCSVName) {
		if row["psnr_mean"] != without[i]["psnr_mean"] || row["bpp"] != without[i]["bpp"] || row["pictures"] != "2" {
			t.Errorf("got %v, want %v", row, without[i])
		}
	}
	wantEverywhere(t, r, "being exact in some trial: card.png.")
	if table := r.Table(r.Inputs[0]); !strings.Contains(table, "exact") || strings.Contains(table, "99.00") {
		t.Errorf("the card's table is %s", table)
	}
}

func TestTheMeanHasThePointsThatAllPicturesHave(t *testing.T) {
	plan := sweeping([]float64{0}, sweep("bpp", 0.5, 4.0, 6.0))
	r := render(t, plan, []string{"large.png", "small.png"}, photograph(256, 192), photograph(48, 32))
	var points []string
	for _, row := range readCSV(r, meanCSVName) {
		points = append(points, row["scheme"]+" "+row["bpp_budget"])
	}
	if want := []string{"flc ", "jpeg-fec 4", "jpeg-fec 6"}; !slices.Equal(points, want) {
		t.Errorf("the mean has %q, want %q", points, want)
	}
	wantEverywhere(t, r, "jpeg-fec (bpp 0.5), since some pictures could not be coded: small.png.")
}

func TestNoPicturePassesForAMeanThatCannotBeTaken(t *testing.T) {
	r := render(t, sweeping([]float64{0}, sweep("bpp", 4.0)), []string{"a.png", "b.png"}, blankCard(), blankCard())
	if text(r, "psnr.pdf")+text(r, latexName)+text(r, meanCSVName) != "" {
		t.Error("there are figures at the top of the folder")
	}
	for _, got := range []string{r.Closing(), text(r, PageName)} {
		if !strings.Contains(got, "No mean of the 2 pictures") || !strings.Contains(got, "every picture is exact") {
			t.Errorf("no reason is given in %s", got)
		}
	}
}

func TestACellNeverClaimsAnIntervalOfZero(t *testing.T) {
	for want, psnrs := range map[string][]float64{
		"30.00":                   {30},
		"30.00 n=3":               {30, 30, 30},
		"30.00 ± 0.01":            {30, 30.0001, 30},
		"exact n=2":               {99, 99},
		"21.00 ± 12.71 [1 exact]": {20, 99, 22},
	} {
		cell := new(experiment.Cell)
		for _, psnr := range psnrs {
			cell.Trials = append(cell.Trials, experiment.Trial{PSNR: psnr})
		}
		if got := formatPSNR(cell.PSNR().Mean, "") + afterPSNR(cell); got != want {
			t.Errorf("%v gives %q, want %q", psnrs, got, want)
		}
	}
}
