package reproduce

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/metrics"

	"github.com/imgmux/imgmux/internal/lab/chart"
)

func TestMuxVerdicts(t *testing.T) {
	checkVerdicts(t, "mux-examples", verdicts{"Example 2: codewords": Differs, "Example 7: codewords": Differs})
	checkVerdicts(t, "mux-fig3", verdicts{"redundancy at a share of 15 %": NotComparable})
	checkVerdicts(t, "mux-fig4", verdicts{"redundancy with Algorithm 3 at c = 14": NotComparable})
	if testing.Short() {
		t.Skip("the rest are simulations of some seconds")
	}
	checkVerdicts(t, "mux-fig6", verdicts{"high-priority share of the symbols": Differs})
	checkVerdicts(t, "mux-fig7", nil)
	checkVerdicts(t, "mux-fig8", verdicts{
		"bpp of Huffman": NotComparable, "bpp of the multiplexed code": NotComparable, "PSNR against our flc at those BERs": NotComparable,
	})
}

func runExperiment(t *testing.T, name string) *Result {
	named := slices.IndexFunc(Experiments, func(e Experiment) bool { return e.Name == name })
	r, err := Experiments[named].Run(t.Context(), Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := r.Files(); err != nil || len(r.Claims) == 0 {
		t.Fatalf("%s: %d claims, and the files give %v", name, len(r.Claims), err)
	}
	return r
}

// The verdicts of Fig. 5 rest on timings, so only its shape is tested.
func TestMuxFig5TimesEveryCode(t *testing.T) {
	series := runExperiment(t, "mux-fig5").Chart.Series
	if len(series) != 9 {
		t.Errorf("%d curves", len(series))
	}
	for _, s := range series {
		if last := s.Points[len(s.Points)-1]; last.X < longestSoft || !(last.Y > 0) || math.IsInf(last.Y, 0) {
			t.Errorf("%s ends at %+v", s.Name, last)
		}
	}
}

func TestMuxLinkIsExactWithoutNoise(t *testing.T) {
	link := newMuxLink()
	point, err := link.simulate(t.Context(), 200, 1, 0, func(sent, received []uint16) float64 {
		return float64(metrics.Levenshtein(sent, received))
	})
	if f := point[allTrials]; err != nil || f.vlc+f.mux+f.high+f.low != 0 || math.Abs(f.highShare-2.2/3) > 0.003 {
		t.Errorf("got %+v, %v", f, err)
	}
	symbols := memoryless.Draw(rand.New(rand.NewPCG(1, 2)), muxPMF, linkSymbols)
	fits := func(n int) bool {
		bits := 0
		for _, symbol := range symbols[n:] {
			bits += link.lengths[symbol]
		}
		return bits <= link.code.Capacity(symbols[:n])
	}
	if n := link.split(symbols); !fits(n) || fits(n-1) {
		t.Errorf("%d is not the first split that fits", n)
	}
}

func TestTimingClaimsHeedTheScatterOfTheRuns(t *testing.T) {
	verdictOn := func(softExponents ...float64) Verdict {
		var runs []timings
		for _, r := range softExponents {
			run := timings{}
			for n := float64(shortestTimed); n <= longestTimed; n *= 4 {
				for _, name := range slices.Concat(roundTrip("exact"), roundTrip("constrained"), roundTrip("binary"), roundTrip("Huffman")) {
					run[name] = append(run[name], chart.Point{X: n, Y: n})
				}
				run[softDecoding] = append(run[softDecoding], chart.Point{X: n, Y: math.Pow(n, r)})
			}
			runs = append(runs, run)
		}
		return timingClaims(runs)[2].Verdict
	}
	got := []Verdict{verdictOn(1.99, 2, 2.01, 2), verdictOn(1.7, 2, 2.3, 2), verdictOn(2.99, 3, 3.01, 3)}
	if want := []Verdict{Agrees, NotComparable, Differs}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
