package bcjr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/entropy"
)

func codeOf(t testing.TB, texts ...string) *Code {
	words, err := entropy.ParseWords(texts...)
	if err != nil {
		t.Fatal(err)
	}
	return NewCode(words)
}

// randomRun draws a prior for each symbol and a symbol from it, and sends its codeword.
func randomRun(r *rand.Rand, s *Stream, c *Code, count int, sharpness, ber float64) (run Run, sent []int) {
	run.Code = c
	for range count {
		weights, total := make([]float64, len(c.Symbols)), 0.0
		for i := range weights {
			weights[i] = math.Pow(r.Float64(), sharpness) + 1e-4
			total += weights[i]
		}
		symbol, left := -1, r.Float64()*total
		for i, weight := range weights {
			run.PMFs = append(run.PMFs, float32(weight/total))
			if left -= weight; left <= 0 && symbol < 0 {
				symbol = i
			}
		}
		sent = append(sent, symbol)
		for i := range c.words[symbol].Len {
			if (c.words[symbol].Bit(i) == 1) != (r.Float64() < ber) {
				s.Add(float32(1-ber), Risk{})
			} else {
				s.Add(float32(ber), Risk{})
			}
		}
	}
	return run, sent
}

// literalPosteriors sums over every string of symbols that has the stream's length.
func literalPosteriors(s *Stream, runs []Run) (posteriors []float64) {
	type place struct {
		code  *Code
		prior []float32
		at    int
	}
	var places []place
	for _, run := range runs {
		for prior := range slices.Chunk(run.PMFs, len(run.Code.Symbols)) {
			places = append(places, place{run.Code, prior, len(posteriors)})
			posteriors = append(posteriors, make([]float64, len(prior))...)
		}
	}
	var walk func(i, bit int, weight float64) float64
	walk = func(i, bit int, weight float64) (total float64) {
		if i == len(places) {
			if bit < len(s.Ones) {
				return 0
			}
			return weight
		}
		for j, word := range places[i].code.words {
			if bit+word.Len > len(s.Ones) {
				continue
			}
			w := weight * float64(places[i].prior[j])
			for k := range word.Len {
				w *= math.Abs(float64(1-word.Bit(k)) - float64(s.Ones[bit+k]))
			}
			w = walk(i+1, bit+word.Len, w)
			posteriors[places[i].at+j] += w
			total += w
		}
		return total
	}
	total := walk(0, 0, 1)
	for i := range posteriors {
		posteriors[i] /= total
	}
	return posteriors
}

func TestPosteriorsAreThoseOfAllStringsOfSymbols(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var d Decoder
	for range 30 {
		var s Stream
		first, _ := randomRun(r, &s, codeOf(t, "110", "0", "10", "111"), 5, 1, 0.1)
		second, _ := randomRun(r, &s, codeOf(t, "00", "1", "011"), 4, 1, 0.1)
		runs := []Run{first, second}
		want := literalPosteriors(&s, runs)
		d.Decode(&s, runs)
		for i, got := range slices.Concat(first.PMFs, second.PMFs) {
			if math.Abs(float64(got)-want[i]) > 1e-3 {
				t.Fatalf("posterior %d is %g, and should be %g", i, got, want[i])
			}
		}
	}
}

// right returns the mean posterior of the symbols sent, from one to another.
func right(run Run, sent []int, from, to int) (mean float32) {
	for i := from; i < to; i++ {
		mean += run.PMFs[i*len(run.Code.Symbols)+sent[i]] / float32(to-from)
	}
	return mean
}

func TestLongStreams(t *testing.T) {
	const count = 3000
	for _, c := range []struct {
		name             string
		harm             func(*rand.Rand, *Stream)
		lateLow, lateTop float32
	}{
		{"flips alone", func(*rand.Rand, *Stream) {}, 0.95, 1.001},
		{"a slip", func(_ *rand.Rand, s *Stream) {
			s.Ones, s.Risks = slices.Delete(s.Ones, 3500, 3505), s.Risks[5:]
			for i := range s.Risks {
				s.Risks[i].Slip = 1e-3
			}
		}, 0.95, 1.001},
		{"a derailment", func(r *rand.Rand, s *Stream) {
			for i := range s.Ones {
				if s.Risks[i].Derail = 1e-4; i > 3500 {
					s.Ones[i] = 0.01 + 0.98*float32(r.IntN(2))
				}
			}
		}, 0, 0.001},
		{"a cut", func(_ *rand.Rand, s *Stream) { s.Ones, s.Risks, s.Cut = s.Ones[:3500], s.Risks[:3500], true }, 0, 0},
	} {
		r := rand.New(rand.NewPCG(3, 4))
		var s Stream
		run, sent := randomRun(r, &s, codeOf(t, "0", "10", "110", "111"), count, 8, 0.01)
		c.harm(r, &s)
		new(Decoder).Decode(&s, []Run{run})
		early, late := right(run, sent, 0, 1000), right(run, sent, 2000, count)
		if !(early > 0.95 && late >= c.lateLow && late <= c.lateTop) {
			t.Errorf("%s: the symbols sent get %g before it and %g after", c.name, early, late)
		}
	}
}

func TestAnyStreamGivesChances(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	codes := []*Code{codeOf(t, "0"), codeOf(t, "0", "10", "11"), codeOf(t, "1", "0000000000000000000000000000001")}
	var d Decoder
	for range 400 {
		var s Stream
		var runs []Run
		for range r.IntN(4) {
			run, _ := randomRun(r, new(Stream), codes[r.IntN(len(codes))], r.IntN(200), 30, 0)
			runs = append(runs, run)
		}
		ones, risk := r.Float64(), Risk{float32(r.IntN(2)) * r.Float32(), float32(r.IntN(2)) * r.Float32()}
		for range r.IntN(1 << r.IntN(13)) {
			s.Add(float32(math.Floor(ones+r.Float64())), risk)
		}
		s.Cut = r.IntN(2) == 0
		d.Decode(&s, runs)
		for _, run := range runs {
			if i := slices.IndexFunc(run.PMFs, func(p float32) bool { return !(p >= 0 && p < 1.001) }); i >= 0 {
				t.Fatalf("a chance of %g", run.PMFs[i])
			}
		}
	}
}
