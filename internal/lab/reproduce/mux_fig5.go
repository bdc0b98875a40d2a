package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/trellis"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/sys/cputime"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/mux"
)

// The sequence lengths of Fig. 5, and the span over which growth is judged.
const (
	shortestTimed = 1 << 6
	longestTimed  = 1 << 20
	longestSoft   = 1 << 10 // the trellis grows with the square
	growthSpan    = 16
)

const softDecoding = "Huffman soft decoding"

// A timedJob is one curve of Fig. 5, at one length.
type timedJob struct {
	name, group string
	symbols     []uint16
	decoded     []uint16 // where a decoder leaves its symbols
	run         func()
}

func muxFig5(ctx context.Context, o Options) (*Result, error) {
	repeats := o.trials(10, 30)
	r := &Result{
		Method: fmt.Sprintf("The source of Example 1 and c = 3; processor time in %d runs, of which the plot has the least. Soft decoding is BCJR on "+
			"the bit/symbol trellis. An exponent r means time ∝ n^r over the last %d-fold growth of n.", repeats, growthSpan),
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 5: time to encode and decode",
			X:     chart.Axis{Label: "high-priority symbols", Log: true},
			Y:     chart.Axis{Label: "seconds", Log: true},
		},
	}
	var jobs []timedJob
	rng := rand.New(rand.NewPCG(o.Seed, 0))
	for n := shortestTimed; n <= longestTimed; n *= 4 {
		jobs = append(jobs, muxJobs(rng, memoryless.Draw(rng, muxPMF, n))...)
	}
	// Each run times every job, so that runs are independent and a busy spell slows all lengths alike.
	runs := make([]timings, 1+repeats)
	for i := range runs {
		var err error
		if runs[i], err = timeJobs(ctx, jobs); err != nil {
			return nil, err
		}
	}
	runs = runs[1:] // the first only fills the buffers
	for _, job := range jobs {
		if job.decoded != nil && !slices.Equal(job.decoded, job.symbols) {
			return nil, fmt.Errorf("%s of %d symbols is wrong", job.name, len(job.symbols))
		}
		if len(job.symbols) == shortestTimed {
			r.Chart.Series = append(r.Chart.Series, chart.Series{Name: job.name, Group: job.group, Dashed: job.decoded != nil, Points: leastTimes(runs, job.name)})
		}
	}
	r.Claims = timingClaims(runs)
	return r, nil
}

// timingClaims works each figure out for each run, and takes its interval from their scatter.
func timingClaims(runs []timings) []Claim {
	over := func(figure func(timings) float64) estimate {
		values := make([]float64, len(runs))
		for i, run := range runs {
			values[i] = figure(run)
		}
		return meanOf(values)
	}
	growth := func(names ...string) estimate { return over(func(t timings) float64 { return t.exponent(names) }) }
	exact, constrained := growth(roundTrip("exact")...), growth(roundTrip("constrained")...)
	soft := growth(softDecoding)
	softCost := over(func(t timings) float64 { return t.at(longestSoft, softDecoding) / t.at(longestSoft, "exact decoding") })
	binaryCost := over(func(t timings) float64 {
		return t.at(longestTimed, roundTrip("binary")...) / t.at(longestTimed, roundTrip("Huffman")...)
	})
	return []Claim{
		between("growth of Algorithm 2", "above linear, below quadratic", exact, 1, 2, "r = %.2f", exact),
		between("growth of constrained codes", "linear (r within 0.1 of 1)", constrained, 0.9, 1.1, "r = %.2f", constrained),
		between("growth of soft decoding", "quadratic (r within 0.2 of 2)", soft, 1.8, 2.2, "r = %.2f", soft),
		between("soft decoding against Algorithm 2", "slower", softCost, 1, math.Inf(1), "%.0f times, at %d symbols", softCost, longestSoft),
		between("binary codes against Huffman", "similar (taken as within 3 times)", binaryCost, 1.0/3, 3, "%.1f times the time", binaryCost).
			because("With five symbols our Huffman coder handles several in each table look-up."),
	}
}

func roundTrip(code string) []string { return []string{code + " encoding", code + " decoding"} }

// timings are the curves of one run, by name.
type timings map[string][]chart.Point

// at adds up the times of some jobs for n symbols.
func (t timings) at(n float64, names ...string) (seconds float64) {
	for _, name := range names {
		seconds += t[name][slices.IndexFunc(t[name], func(p chart.Point) bool { return p.X == n })].Y
	}
	return seconds
}

func (t timings) exponent(names []string) float64 {
	curve := t[names[0]]
	n := curve[len(curve)-1].X
	return math.Log(t.at(n, names...)/t.at(n/growthSpan, names...)) / math.Log(growthSpan)
}

func leastTimes(runs []timings, name string) []chart.Point {
	least := slices.Clone(runs[0][name])
	for _, run := range runs {
		for i, p := range run[name] {
			least[i].Y = min(least[i].Y, p.Y)
		}
	}
	return least
}

// timeJobs makes one run. Quick jobs are repeated until the clock can measure them.
func timeJobs(ctx context.Context, jobs []timedJob) (timings, error) {
	const measurable = 500 * time.Microsecond
	run := timings{}
	for _, job := range jobs {
		runtime.GC() // or one job would pay for the garbage of another
		spent, calls := time.Duration(0), 0
		for batch := 1; spent < measurable; batch *= 2 {
			spent += cputime.Of(func() {
				for end := calls + batch; calls < end; calls++ {
					job.run()
				}
			})
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
		run[job.name] = append(run[job.name], chart.Point{X: float64(len(job.symbols)), Y: spent.Seconds() / float64(calls)})
	}
	return run, nil
}

// muxJobs returns each code's encoder and then its decoder, which needs the encoder's output.
func muxJobs(rng *rand.Rand, symbols []uint16) []timedJob {
	low := make([]byte, len(symbols))
	for i := range low {
		low[i] = byte(rng.Uint32())
	}
	var jobs []timedJob
	for _, kind := range []mux.Kind{mux.Exact, mux.Constrained, mux.Binary} {
		sizes := []int{3, 2, 1, 1, 1}
		if kind == mux.Binary {
			sizes = []int{2, 2, 2, 1, 1}
		}
		code := must(mux.New(kind, 3, sizes))
		jobs = append(jobs, multiplexingJobs(code, symbols, low)...)
	}
	return append(jobs, huffmanJobs(symbols)...)
}

func multiplexingJobs(code *mux.Code, symbols []uint16, low []byte) []timedJob {
	var words []uint32
	var carried bitstream.Writer
	name, decoded := code.Kind().String(), make([]uint16, len(symbols))
	return []timedJob{
		{name + " encoding", name, symbols, nil, func() {
			words = must(code.Multiplex(words[:0], symbols, bitstream.NewReader(low)))
		}},
		{name + " decoding", name, symbols, decoded, func() {
			carried.Reset()
			code.Demultiplex(decoded[:0], words, &carried)
		}},
	}
}

func huffmanJobs(symbols []uint16) []timedJob {
	code := must(entropy.Huffman(muxPMF))
	var stream bitstream.Writer
	decoded := make([]uint16, len(symbols))
	jobs := []timedJob{
		{"Huffman encoding", "Huffman", symbols, nil, func() {
			stream.Reset()
			check(code.Encode(&stream, symbols))
		}},
		{"Huffman decoding", "Huffman", symbols, decoded, func() {
			code.Decode(stream.Reader(), decoded)
		}},
	}
	if len(symbols) > longestSoft {
		return jobs
	}
	soft := must(trellis.New(code, muxPMF))
	likeliest := make([]uint16, len(symbols))
	return append(jobs, timedJob{softDecoding, "soft", symbols, likeliest, func() {
		const reliability = 20 // finite, so that no path is pruned
		llr, r := make([]float64, stream.Len()), stream.Reader()
		for i := range llr {
			llr[i] = reliability * (1 - 2*float64(r.ReadBit()))
		}
		for t, posterior := range must(soft.BCJRCount(llr, len(symbols))) {
			likeliest[t] = uint16(slices.Index(posterior, slices.Max(posterior)))
		}
	}})
}
