package reproduce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/trellis"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/sys/cputime"
	"github.com/imgmux/imgmux/mux"
)

// The sequence lengths of Fig. 5, and the span over which growth is judged.
const (
	shortestTimed = 1 << 6
	longestTimed  = 1 << 20
	longestSoft   = 1 << 10 // the trellis grows with the square
	growthSpan    = 16
)

// A timedJob is one curve of Fig. 5, at one length.
type timedJob struct {
	name, group string
	decoded     []uint16 // where a decoder leaves its symbols
	run         func() error
}

func muxFig5(ctx context.Context, o Options) (*Result, error) {
	repeats := o.trials(7, 30)
	r := &Result{
		Method: fmt.Sprintf("The source of Example 1 and c = 3; the least processor time of %d runs. Soft decoding is BCJR on "+
			"the bit/symbol trellis. An exponent r means time ∝ n^r over the last %d-fold growth of n.", repeats, growthSpan),
		Chart: &chart.Chart{
			Title: "Multiplexed codes, Fig. 5: time to encode and decode",
			X:     chart.Axis{Label: "high-priority symbols", Log: true},
			Y:     chart.Axis{Label: "seconds", Log: true},
		},
	}
	curves := timings{}
	rng := rand.New(rand.NewPCG(o.Seed, 0))
	for n := shortestTimed; n <= longestTimed; n *= 4 {
		symbols := drawSymbols(rng, muxLaw, n)
		jobs, err := muxJobs(rng, symbols)
		if err != nil {
			return nil, err
		}
		seconds, err := bestTimes(ctx, jobs, repeats)
		if err != nil {
			return nil, err
		}
		for i, job := range jobs {
			if job.decoded != nil && !slices.Equal(job.decoded, symbols) {
				return nil, fmt.Errorf("%s of %d symbols is wrong", job.name, n)
			}
			if n == shortestTimed {
				r.Chart.Series = append(r.Chart.Series, chart.Series{Name: job.name, Group: job.group, Dashed: job.decoded != nil})
			}
			curves[job.name] = append(curves[job.name], chart.Point{X: float64(n), Y: seconds[i]})
			r.Chart.Series[i].Points = curves[job.name]
		}
	}

	exact := max(curves.exponent("exact encoding"), curves.exponent("exact decoding"))
	constrained := max(curves.exponent("constrained encoding"), curves.exponent("constrained decoding"))
	soft := curves.exponent("Huffman soft decoding")
	softCost := curves.at("Huffman soft decoding", longestSoft) / curves.at("exact decoding", longestSoft)
	binaryCost := curves.roundTrip("binary") / curves.roundTrip("Huffman")
	r.Claims = []Claim{
		statement("growth of Algorithm 2", "above linear, below quadratic", exact > 1 && exact < 2, "r = %.2f", exact),
		statement("growth of constrained codes", "linear (r within 0.2 of 1)", math.Abs(constrained-1) <= 0.2, "r = %.2f", constrained),
		statement("growth of soft decoding", "quadratic (r within 0.3 of 2)", math.Abs(soft-2) <= 0.3, "r = %.2f", soft),
		statement("soft decoding against Algorithm 2", "slower", softCost > 1, "%.0f times, at %d symbols", softCost, longestSoft),
		statement("binary codes against Huffman", "similar (taken as within 3 times)", binaryCost <= 3, "%.1f times the time", binaryCost).
			because("With five symbols our Huffman coder handles several in each table look-up."),
	}
	return r, nil
}

// timings are the curves by name.
type timings map[string][]chart.Point

func (t timings) at(name string, n float64) float64 {
	return t[name][slices.IndexFunc(t[name], func(p chart.Point) bool { return p.X == n })].Y
}

func (t timings) exponent(name string) float64 {
	last := t[name][len(t[name])-1]
	return math.Log(last.Y/t.at(name, last.X/growthSpan)) / math.Log(growthSpan)
}

func (t timings) roundTrip(code string) float64 {
	return t.at(code+" encoding", longestTimed) + t.at(code+" decoding", longestTimed)
}

// bestTimes runs the jobs in turn, so that a busy moment slows them alike. Quick
// jobs are repeated until the clock can measure them.
func bestTimes(ctx context.Context, jobs []timedJob, repeats int) (seconds []float64, err error) {
	const measurable = 200 * time.Microsecond
	seconds = slices.Repeat([]float64{math.Inf(1)}, len(jobs))
	for range repeats {
		for i, job := range jobs {
			spent, runs := time.Duration(0), 0
			for batch := 1; spent < measurable; batch *= 2 {
				spent += cputime.Of(func() {
					for end := runs + batch; runs < end && err == nil; runs++ {
						err = job.run()
					}
				})
				if err := errors.Join(err, ctx.Err()); err != nil {
					return nil, err
				}
			}
			seconds[i] = min(seconds[i], spent.Seconds()/float64(runs))
		}
	}
	return seconds, nil
}

// muxJobs returns each code's encoder and then its decoder, which needs the encoder's output.
func muxJobs(rng *rand.Rand, symbols []uint16) ([]timedJob, error) {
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
		code, err := mux.New(kind, 3, sizes)
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, multiplexingJobs(code, symbols, low)...)
	}
	huffman, err := huffmanJobs(symbols)
	return append(jobs, huffman...), err
}

func multiplexingJobs(code *mux.Code, symbols []uint16, low []byte) []timedJob {
	var words []uint32
	var carried bitstream.Writer
	name, decoded := code.Kind().String(), make([]uint16, len(symbols))
	return []timedJob{
		{name + " encoding", name, nil, func() (err error) {
			words, err = code.Multiplex(words[:0], symbols, bitstream.NewReader(low))
			return err
		}},
		{name + " decoding", name, decoded, func() error {
			carried.Reset()
			code.Demultiplex(decoded[:0], words, &carried)
			return nil
		}},
	}
}

func huffmanJobs(symbols []uint16) ([]timedJob, error) {
	code, err := entropy.Huffman(muxLaw)
	if err != nil {
		return nil, err
	}
	var stream bitstream.Writer
	decoded := make([]uint16, len(symbols))
	jobs := []timedJob{
		{"Huffman encoding", "Huffman", nil, func() error {
			stream.Reset()
			return code.Encode(&stream, symbols)
		}},
		{"Huffman decoding", "Huffman", decoded, func() error {
			code.Decode(stream.Reader(), decoded)
			return nil
		}},
	}
	if len(symbols) > longestSoft {
		return jobs, nil
	}
	soft, err := trellis.New(code, muxLaw)
	if err != nil {
		return nil, err
	}
	likeliest := make([]uint16, len(symbols))
	return append(jobs, timedJob{"Huffman soft decoding", "soft", likeliest, func() error {
		const sureness = 20 // finite, so that no path is pruned
		llr, r := make([]float64, stream.Len()), stream.Reader()
		for i := range llr {
			llr[i] = sureness * (1 - 2*float64(r.ReadBit()))
		}
		laws, err := soft.BCJRCount(llr, len(symbols))
		for t, law := range laws {
			likeliest[t] = uint16(slices.Index(law, slices.Max(law)))
		}
		return err
	}}), nil
}
