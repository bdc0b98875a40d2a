package report

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/curve"
	"github.com/imgmux/imgmux/internal/lab/experiment"
)

// sweeping compares two quick schemes over the flags.
func sweeping(levels []float64, sweeps ...experiment.Sweep) *experiment.Plan {
	plan := tinyPlan()
	plan.Schemes, plan.RepairFEC, plan.Levels, plan.Sweeps, plan.Trials = []string{"flc", "jpeg-fec"}, true, levels, sweeps, 2
	return plan
}

func sweep(flag string, values ...any) experiment.Sweep {
	return experiment.Sweep{Flag: flag, Values: values}
}

func TestEachSweepGetsItsPlots(t *testing.T) {
	for _, test := range []struct {
		plan  *experiment.Plan
		texts map[string][]string // of each SVG of PSNR
	}{
		{sweeping([]float64{0}, sweep("bpp", 3.0, 5.0)), map[string][]string{
			"psnr": {"rate (bpp)", "jpeg-fec", "flc, plain"}, "psnr-uses": {"channel uses per source sample"},
		}},
		{sweeping([]float64{0, 0.01}, sweep("bpp", 4.0), sweep("design-ber", 0.0, 0.0001, 0.01)), map[string][]string{
			"psnr":            {"bit error rate", "jpeg-fec, design-ber 0.01, 4.00 bpp"},
			"psnr-design-ber": {"Design BER", "0", "0.001", "jpeg-fec, BER 0.01, 3.95 to 4.00 bpp"},
		}},
		{sweeping([]float64{0.001}, sweep("bpp", 4.0), sweep("burst", 2.0, 8.0)), map[string][]string{
			"psnr": {"jpeg-fec, 4.00 bpp", "Burst bits"},
		}},
		{sweeping([]float64{0, 0.01}, sweep("bpp", 4.0), sweep("burst", 2.0, 8.0)), map[string][]string{
			"psnr": {"bit error rate"}, "psnr-burst": {"At BER 0.01 only."},
		}},
		{sweeping([]float64{0, 0.0001, 0.001, 0.002, 0.005, 0.02}, sweep("bpp", 4.0), sweep("design-ber", 0.01, 0.05)), map[string][]string{
			"psnr": {"bit error rate"}, "psnr-design-ber": {"jpeg-fec, BER 0.02, 4.00 bpp"},
		}},
		{sweeping([]float64{0.001}, sweep("bpp", 4.0)), map[string][]string{"psnr": {"scheme, at BER 0.001", "flc", "jpeg-fec"}}},
		{&experiment.Plan{
			Schemes: []string{"huffman"}, Decoders: []experiment.Decoder{experiment.Plain}, Trials: 1,
			Level: "ber", Levels: []float64{0.01}, Sweeps: []experiment.Sweep{sweep("hf-code", "arith", "tcode")},
		}, map[string][]string{"psnr": {"HF code", "arith", "tcode"}}},
		{&experiment.Plan{
			Schemes: []string{"jpeg-packets"}, Decoders: []experiment.Decoder{experiment.Plain}, Trials: 1,
			Level: "loss", Levels: []float64{0.1}, Sweeps: []experiment.Sweep{sweep("bpp", 6.0), sweep("burst", 2.0, 8.0)},
		}, map[string][]string{"psnr": {"Burst packets"}}},
	} {
		r := reportOn(t, test.plan, "a.png")
		if plots := r.Inputs[0].plots; len(plots) != len(test.texts) {
			t.Errorf("%v gives %q", test.plan.Sweeps, plots)
		}
		for stem, wants := range test.texts {
			for _, want := range wants {
				if texts := svgTexts(text(r, stem+".svg")); !slices.Contains(texts, want) {
					t.Errorf("%s.svg lacks %q among %q", stem, want, texts)
				}
			}
			for _, name := range []string{stem + ".pdf", strings.Replace(stem, "psnr", "ms-ssim", 1) + ".pdf"} {
				if !strings.HasPrefix(text(r, name), "%PDF") || !slices.Contains(TopNames(), name) || !strings.Contains(text(r, PageName), name) {
					t.Errorf("%s is missing from the folder, the list of names or the page", name)
				}
			}
		}
	}
}

func TestACrowdedPlotKeepsTheLevelWhereTheFlagTellsMost(t *testing.T) {
	r := &Report{Run: Run{Plan: sweeping([]float64{0, 1, 2})}}
	row := func(psnrs ...float64) *experiment.Row {
		row := new(experiment.Row)
		for level, psnr := range psnrs {
			row.Cells = append(row.Cells, &experiment.Cell{Level: float64(level), Noiseless: true, Trials: []experiment.Trial{{PSNR: psnr}}})
		}
		return row
	}
	one := []family{{rows: []*experiment.Row{row(35, 30, 10), row(35, 20, 11)}}}
	if got := fmt.Sprint(r.tellingLevels(one), r.tellingLevels(slices.Repeat(one, 5))); got != "[1 2] [1]" {
		t.Errorf("got %s", got)
	}
}

func TestImportedPointsStandWhereTheirLevelAndRateAre(t *testing.T) {
	r := reportOn(t, sweeping([]float64{0}, sweep("bpp", 3.0, 5.0)), "a.png", "b.png")
	r.Curves = []curve.Point{{Scheme: "A", Rate: 2, PSNR: 32}, {Scheme: "A", Rate: 1, PSNR: 31}, {Scheme: "B", Level: 0.1, PSNR: 9}}
	var got []string
	for _, m := range metrics {
		for _, s := range []*summary{r.mean(), r.summary(r.Inputs[0])} {
			for _, f := range r.figures(s, m) {
				for _, series := range f.Series {
					if series.Hollow {
						got = append(got, fmt.Sprint(m.file, "-", f.name, ": ", series.Name, series.Points))
					}
				}
			}
		}
	}
	if want := []string{
		"psnr-bpp: A (imported)[{1 31 0 0} {2 32 0 0}]",
		"psnr-ber: A, 2.00 bpp (imported)[{0 32 0 0}]", "psnr-ber: A, 1.00 bpp (imported)[{0 31 0 0}]", "psnr-ber: B (imported)[{0.1 9 0 0}]",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestBDRateIsAgainstTheLastCurve(t *testing.T) {
	r := &Report{Run: Run{Plan: sweeping([]float64{0}, sweep("bpp", 1.0, 2.0, 3.0))}}
	var rows []*experiment.Row
	curve := func(scheme string, rateFactor, gain float64) {
		for _, bpp := range []float64{0.25, 0.5, 1} {
			cell := &experiment.Cell{Noiseless: true, Trials: []experiment.Trial{{PSNR: 36 + gain + 3*math.Log2(bpp)}}}
			rows = append(rows, &experiment.Row{
				Scheme: scheme, BPP: rateFactor * bpp, Swept: []experiment.Setting{{Flag: "bpp", Value: "any"}}, Cells: []*experiment.Cell{cell},
			})
		}
	}
	curve("smaller", 0.8, 0)
	curve("worse", 1, -3)
	curve("apart", 1, 7)
	curve("anchor", 1, 0)
	want := []string{
		"BD-rate of smaller against anchor at BER 0: -20.0 % over 30.0 to 36.0 dB.",
		"BD-rate of worse against anchor at BER 0: +100.0 % over 30.0 to 33.0 dB.",
		"BD-rate of apart against anchor at BER 0: none, as the curves have no quality in common.",
	}
	if got := r.rateNotes(rows); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestLaTeXTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		`\input{/x}% #1 $a_b^c~ & d`: `\textbackslash{}input\{/x\}\% \#1 \$a\_b\textasciicircum{}c\textasciitilde{} \& d`,
		"--bpp 2×3 <|>":              `-{}-bpp 2$\times$3 \textless{}\textbar{}\textgreater{}`,
		"cafe\u0301 Łódź 写\n\xff":    "café ?ódz ???",
		"-20.0 % at -2 dB, mux-fec":  `$-$20.0 \% at $-$2 dB, mux-fec`,
	} {
		if got := latexText(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestLaTeXTableHasTheFiguresAndCompiles(t *testing.T) {
	r := reportOn(t, sweeping([]float64{0, 0.05}, sweep("bpp", 3.0, 5.0), sweep("lf-bits", 4.0, 7.0)), awkwardNames...)
	document := `\documentclass{article}\usepackage{booktabs}\begin{document}`
	for _, p := range r.Inputs {
		table := text(r, p.Dir+"/"+latexName)
		document += table + `\clearpage`
		for _, row := range p.Rows {
			if want := latexRow(row); !strings.Contains(table, want) {
				t.Errorf("%q is missing from\n%s", want, table)
			}
		}
	}
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip(err)
	}
	cmd := exec.Command("pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex")
	cmd.Dir = t.TempDir()
	check(os.WriteFile(filepath.Join(cmd.Dir, "paper.tex"), []byte(document+`\end{document}`), 0o666))
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

// latexRow is the middle of a row: its rate, its PSNR without noise, and the mean with it.
func latexRow(row *experiment.Row) string {
	return fmt.Sprintf(`& %.3f & %.2f &  & %.2f & \,`, row.BPP, row.Cells[0].PSNR().Mean, row.Cells[1].PSNR().Mean)
}
