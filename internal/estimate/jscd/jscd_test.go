package jscd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/estimate/jscd/bcjr"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-4*math.Abs(b)+1e-9 }

func multiplexed(t *testing.T) (*mux.Code, *WordCode) {
	code, err := mux.New(mux.Constrained, 9, []int{90, 0, 3, 200, 128, 1, 75})
	if err != nil {
		t.Fatal(err)
	}
	return code, MultiplexedWords(code)
}

func TestClassesAreWeighedAsTheSumOfTheirWords(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	_, code := multiplexed(t)
	for trial := range 50 {
		ones := make([]float32, code.bits)
		for i := range ones {
			ones[i] = r.Float32()
		}
		var received receivedWord
		received.set(ones, fill{float64(trial%2) * r.Float64() / 2, float64(trial/2%2) * r.Float64() / 2})
		var want []float64
		var total float64
		for i, class := range code.classes {
			var sum, most float64
			var best uint32
			for word := class.First; word < class.First+uint32(class.Size); word++ {
				p := (1 - received.empty - received.noDigit) / float64(class.Size)
				if plain := uint32(class.Size & -class.Size); word < class.First+plain {
					p += received.noDigit / float64(plain)
				}
				if word == class.First {
					p += received.empty
				}
				for bit, one := range ones {
					p *= math.Abs(float64(1-word>>(code.bits-1-bit)&1) - float64(one))
				}
				if sum += p; p > most {
					best, most = word, p
				}
			}
			if got, p := received.likeliest(code, i); got != best || !near(p, most/sum) {
				t.Fatalf("the likeliest word is %d at %g, not %d at %g", best, most/sum, got, p)
			}
			want, total = append(want, sum*float64(code.pmf[i])), total+sum*float64(code.pmf[i])
		}
		pmf := slices.Clone(code.pmf)
		received.weigh(pmf, code, 0)
		for i, got := range pmf {
			if !near(float64(got), want[i]/total) {
				t.Fatalf("class %d gets %g, not %g", i, got, want[i]/total)
			}
		}
	}
}

func TestAWordThatLeftItsClassCarriesTheRightBits(t *testing.T) {
	carrier, code := multiplexed(t)
	symbols, message := []uint16{3, 0, 4, 6, 3, 4}, []byte{0x5a, 0xc3, 0x96, 0x0f, 0x71, 0xe8}
	words, err := carrier.Multiplex(nil, symbols, bitstream.NewReader(message))
	if err != nil {
		t.Fatal(err)
	}
	words[1] ^= 1 << 8
	var c lowPriorityBits
	for i, word := range words {
		var received receivedWord
		received.set(Bits{Data: []byte{byte(word >> 1), byte(word << 7)}}.ones(nil, 0.01)[:code.bits], fill{})
		pmf := make([]float32, len(code.symbols))
		pmf[slices.Index(code.symbols, int(symbols[i]))] = 1
		c.add(code, &received, pmf)
	}
	var stream bcjr.Stream
	c.appendTo(&stream, code)
	sent := bitstream.NewReader(message)
	for i, one := range stream.Ones {
		if (one > 0.5) != (sent.ReadBits(1) == 1) {
			t.Errorf("bit %d is wrong", i)
		}
	}
	if len(stream.Ones) != carrier.Capacity(symbols) {
		t.Errorf("%d bits, not %d", len(stream.Ones), carrier.Capacity(symbols))
	}
}

func TestLLRsAndGapsSetTheProbabilities(t *testing.T) {
	soft := slices.Repeat([]int8{-127}, 16)
	soft[1] = signal.PerNat
	ones := Bits{Data: []byte{0xc0, 0xff}, LLRs: soft, Gaps: []signal.Span{{From: 1, To: 9}}}.ones(nil, 0.001)
	if !near(float64(ones[1]), 1/(1+1/math.E)) || ones[0] < 0.99999 || ones[2] > 0.00001 || ones[8] != 0.5 {
		t.Errorf("got %v", ones)
	}
	if clipped := (Bits{Data: []byte{0}, LLRs: soft[8:]}).ones(nil, 0.01); !near(float64(clipped[0]), 0.01) {
		t.Errorf("samples that explain no error give %v", clipped)
	}
}

func TestAPriorIsStudentsT(t *testing.T) {
	// Tables give 2.776 as the 97.5th percentile.
	if got := studentCDF(2.776445); !near(got, 0.475) {
		t.Errorf("got %g", got)
	}
	pmf := make([]float32, 3)
	m := mixture{[]float32{1, 0, 0}, 0.25}
	m.prior(pmf, student{130, 64}, grid{lowest: -100, step: 100}, []int{0, 2, 3})
	if !near(float64(pmf[0]+pmf[1]+pmf[2]), 1) || pmf[0] < 0.25 || pmf[0] > 0.27 || pmf[1] <= pmf[2] {
		t.Errorf("got %v", pmf)
	}
}

func TestTheHistogramTakesOverWhereTheNetsAreWrong(t *testing.T) {
	b := &Band{Words: FixedWords(2, make([]int, 3))}
	for symbol, takesOver := range []bool{false, true} {
		f, prior, posterior := newMixture(b), []float32{0.98, 0.01, 0.01}, make([]float32, 3)
		posterior[symbol] = 1
		var r mixtureFit
		r.start(3)
		for range 100 {
			r.add(&f, prior, posterior)
		}
		r.finish(&f, b)
		if takesOver && f.weight < 0.8 || !takesOver && f.weight > 0.01 || f.histogram[symbol] < 0.95 {
			t.Errorf("a run of symbol %d gives %+v", symbol, f)
		}
	}
}

func TestALoneOutlierOfLFDoesNotVouchForItself(t *testing.T) {
	b := &Band{Words: FixedWords(2, make([]int, 3))}
	m := newMixture(b)
	var fit mixtureFit
	fit.start(3)
	for range 60 {
		fit.add(&m, []float32{0.99, 0.01, 4e-6}, []float32{1, 0, 0})
	}
	fit.add(&m, []float32{0.99, 0.01, 4e-6}, []float32{0, 0, 1})
	fit.finish(&m, b)
	if outlier := m.weight * m.histogram[2]; outlier > 1e-7 {
		t.Errorf("its prior rises to %g", outlier)
	}
}

func randomField(t *testing.T) *Field {
	q, err := quant.Span(7, 0, 1000)
	if err != nil {
		t.Fatal(err)
	}
	low := &Band{Band: wavelet.Band{Plane: wavelet.NewPlane(20, 5)}, Quantizer: q}
	f, r := newFields(&Reception{Planes: 1, Bands: []*Band{low}})[0], rand.New(rand.NewPCG(3, 4))
	for i := range f.beliefs {
		f.beliefs[i] = int16(r.IntN(200))
	}
	return f
}

func TestTheNetsAreBlindWhereTheyMustBe(t *testing.T) {
	const x, y = 10, 2
	m := trained()
	for name, c := range map[string]struct {
		net     *net
		changed func(dx, channel int) bool // in the row itself
		sees    bool
	}{
		"detail, its row's HF":  {&m.detail, func(_, channel int) bool { return channel%Bands > 0 }, false},
		"detail, its LF":        {&m.detail, func(dx, channel int) bool { return dx == 0 && channel == 0 }, true},
		"word, itself":          {&m.word, func(dx, channel int) bool { return dx == 0 && channel%Bands == 0 }, false},
		"word, the LF next":     {&m.word, func(dx, channel int) bool { return dx == 1 && channel == 0 }, true},
		"row, all of its row":   {&m.row, func(int, int) bool { return true }, false},
		"final, its own values": {&m.final, func(dx, _ int) bool { return dx == 0 }, true},
	} {
		f := randomField(t)
		outputs := func() []int16 { return c.net.run(new(netScratch), f, y)[x*c.net.tail.Outputs:][:2] }
		before := outputs()
		for i := range f.Width * Channels {
			if c.changed(i/Channels-x, i%Channels) {
				f.From(0, y)[i] += 500
			}
		}
		if slices.Equal(before, outputs()) == c.sees {
			t.Errorf("%s: seen should be %t", name, c.sees)
		}
	}
}

func TestBrightnessDoesNotCount(t *testing.T) {
	m := trained()
	for i, n := range []*net{&m.detail, &m.word, &m.row, &m.final} {
		f := randomField(t)
		before := n.run(new(netScratch), f, 2)
		for at := 0; at < len(f.beliefs); at += Channels {
			f.beliefs[at] += 10 * conv.One
		}
		if !slices.Equal(before, n.run(new(netScratch), f, 2)) {
			t.Errorf("net %d heeds it", i)
		}
	}
}
