package reproduce

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/metrics"
)

// TestMuxVerdicts pins the claims that fail, which docs/papers.md lists.
func TestMuxVerdicts(t *testing.T) {
	for name, want := range map[string][]string{
		"mux-examples": {"Example 2: codewords", "Example 7: codewords"},
		"mux-fig3":     {"redundancy at a share of 15 %"},
		"mux-fig4":     {"redundancy with the transformations at c = 14"},
		"mux-fig6":     {"high-priority share of the symbols"},
		"mux-fig7":     nil,
		"mux-fig8":     {"bpp of FLC", "PSNR against flc at a BER of 0.0005", "PSNR against flc at a BER of 0.005"},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name >= "mux-fig6" {
				t.Skip("a simulation of some seconds")
			}
			var differing []string
			for _, claim := range runExperiment(t, name).Claims {
				if !claim.Agrees {
					differing = append(differing, claim.What)
				}
			}
			if !slices.Equal(differing, want) {
				t.Errorf("these claims differ: %q, want %q", differing, want)
			}
		})
	}
}

func runExperiment(t *testing.T, name string) *Result {
	selected, err := Select([]string{name})
	if err != nil {
		t.Fatal(err)
	}
	r, err := selected[0].Run(t.Context(), Options{Seed: 1})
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
	link, err := newMuxLink()
	if err != nil {
		t.Fatal(err)
	}
	f, err := link.simulate(t.Context(), 200, 1, 0, func(sent, received []uint16) float64 {
		return float64(metrics.Levenshtein(sent, received))
	})
	if err != nil || f.vlc+f.mux+f.high+f.low != 0 || math.Abs(f.highShare-2.2/3) > 0.003 {
		t.Errorf("got %+v, %v", f, err)
	}
	symbols := drawSymbols(rand.New(rand.NewPCG(1, 2)), muxLaw, linkSymbols)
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
