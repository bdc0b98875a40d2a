// Curves measures the LDPC code for docs/error-correction.md. It prints
// its rates, soft gains and block errors, and draws the page's chart.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

var (
	sizes   = []int{500, 4000, 32_000}
	designs = []float64{0.0005, 0.005, 0.05}
)

func main() {
	out := flag.String("out", "block-errors.svg", "the chart to write")
	megabytes := flag.Int("megabytes", 16, "the most data to send for one point")
	flag.Parse()
	log.SetFlags(0)
	budget := *megabytes * 1e6

	printRates()
	printSoftGain()
	curves := measureCurves(budget)
	svg, err := chart.Chart{
		Title:  "Block errors on the binary symmetric channel",
		X:      chart.Axis{Label: "BER ÷ design BER"},
		Y:      chart.Axis{Label: "share of blocks lost", Log: true},
		Series: curves,
	}.SVG()
	check(err)
	check(os.WriteFile(*out, svg, 0o666))
}

func check(err error) {
	if err != nil {
		log.Fatal("curves: ", err)
	}
}

func printRates() {
	fmt.Println("| design BER | capacity | 50 B | 500 B | 4 kB | 32 kB | 1.5 MB |")
	for _, p := range []float64{0.00001, 0.0005, 0.005, 0.0125, 0.05, 0.1, 0.15, 0.25} {
		capacity := 1 - signal.Entropy(p)
		fmt.Printf("| %g | %.4f |", p, capacity)
		for _, size := range []int{50, 500, 4000, 32_000, 1_500_000} {
			rate := float64(size) / float64(ldpc.CodedBytes(size, p))
			fmt.Printf(" %.3f (%.1f %%) |", rate, 100*rate/capacity)
		}
		fmt.Println()
	}
}

func printSoftGain() {
	fmt.Println("\n| design BER | hard | soft | gain | BER that soft input survives |")
	for _, p := range designs {
		l := newLink(4000, p)
		hard, soft := l.limitEbN0(false), l.limitEbN0(true)
		fmt.Printf("| %g | %.2f dB | %.2f dB | %.1f dB | %.2g |\n", p, hard, soft, hard-soft, noise.AWGN{EbN0: soft}.BER())
	}
}

// measureCurves also prints what happens at each design BER itself.
func measureCurves(budget int) (curves []chart.Series) {
	fmt.Println("\n| design BER | data | random errors | bursts | bursts, designed for twice the BER |")
	for _, p := range designs {
		for _, size := range sizes {
			l, trials := newLink(size, p), min(budget/size, 10_000)
			bursts := noise.GilbertElliott{BER: p, MeanBurst: 32}
			atDesign := l.count(noise.BSC{BER: p}, trials)
			fmt.Printf("| %g | %d B | %v | %v | %v |\n", p, size, atDesign,
				l.count(bursts, trials/2), newLink(size, 2*p).count(bursts, trials/2))
			if p == designs[0] {
				continue // its curves are too wide to share the axis
			}

			points := []chart.Point{atDesign.point(1)}
			spread := 1 / math.Sqrt(8*float64(len(l.coded))*p) // of the number of errors
			for step := 1.0; step <= 7; step++ {
				factor := 1 + 0.8*step*spread
				points = append(points, l.count(noise.BSC{BER: factor * p}, trials).point(factor))
			}
			curves = append(curves, chart.Series{
				Name:   fmt.Sprintf("%d B for BER %g", size, p),
				Group:  fmt.Sprint(size),
				Dashed: p == designs[1],
				Points: points,
			})
		}
	}
	return curves
}
