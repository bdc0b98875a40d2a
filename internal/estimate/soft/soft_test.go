package soft

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/estimate/soft/bcjr"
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
		law := wordLaw{empty: float64(trial%2) * r.Float64()}
		law.set(ones)
		var want []float64
		var total float64
		for i, class := range code.classes {
			var sum, most float64
			var best uint32
			for word := class.First; word < class.First+uint32(class.Size); word++ {
				chance := (1 - law.empty) / float64(class.Size)
				if word == class.First {
					chance += law.empty
				}
				for bit, one := range ones {
					chance *= math.Abs(float64(1-word>>(code.bits-1-bit)&1) - float64(one))
				}
				if sum += chance; chance > most {
					best, most = word, chance
				}
			}
			if got, chance := law.likeliest(class); got != best || !near(chance, most/sum) {
				t.Fatalf("the likeliest word is %d at %g, not %d at %g", best, most/sum, got, chance)
			}
			want, total = append(want, sum*float64(code.shares[i])), total+sum*float64(code.shares[i])
		}
		odds := slices.Clone(code.shares)
		law.weigh(odds, code, 0)
		for i, got := range odds {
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
	var c cargo
	for i, word := range words {
		var law wordLaw
		law.set(Bits{Data: []byte{byte(word >> 1), byte(word << 7)}}.ones(nil, 0.01)[:code.bits])
		odds := make([]float32, len(code.symbols))
		odds[slices.Index(code.symbols, int(symbols[i]))] = 1
		c.add(code, &law, odds)
	}
	var stream bcjr.Stream
	c.unload(&stream, code)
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

func TestSoftValuesAndGapsSetTheDoubt(t *testing.T) {
	soft := slices.Repeat([]int8{-127}, 16)
	soft[1] = signal.PerNat
	ones := Bits{Data: []byte{0xc0, 0xff}, Soft: soft, Gaps: []signal.Span{{From: 1, To: 9}}}.ones(nil, 0.001)
	if !near(float64(ones[1]), 1/(1+1/math.E)) || ones[0] < 0.99999 || ones[2] > 0.00001 || ones[8] != 0.5 {
		t.Errorf("got %v", ones)
	}
	if clipped := (Bits{Data: []byte{0}, Soft: soft[8:]}).ones(nil, 0.01); !near(float64(clipped[0]), 0.01) {
		t.Errorf("samples that explain no error give %v", clipped)
	}
}

func TestAPriorIsStudentsLaw(t *testing.T) {
	// Tables give 2.776 as the 97.5th percentile.
	if got := student(2.776445); !near(got, 0.475) {
		t.Errorf("got %g", got)
	}
	odds := make([]float32, 3)
	grid{lowest: -100, step: 100}.prior(odds, bell{130, 64}, []int{0, 2, 3}, &fallback{[]float32{1, 0, 0}, 0.25})
	if !near(float64(odds[0]+odds[1]+odds[2]), 1) || odds[0] < 0.25 || odds[0] > 0.27 || odds[1] <= odds[2] {
		t.Errorf("got %v", odds)
	}
}

func TestTheFallbackTakesOverWhereTheNetsAreWrong(t *testing.T) {
	b := &Band{Words: FixedWords(2, make([]int, 3))}
	for symbol, takesOver := range []bool{false, true} {
		f, prior, posterior := newFallback(b), []float32{0.98, 0.01, 0.01}, make([]float32, 3)
		posterior[symbol] = 1
		var r refit
		r.start(3)
		for range 100 {
			r.add(&f, prior, posterior)
		}
		r.finish(&f, b)
		if takesOver && f.weight < 0.8 || !takesOver && f.weight > 0.01 || f.law[symbol] < 0.95 {
			t.Errorf("a run of symbol %d gives %+v", symbol, f)
		}
	}
}

func randomField(t *testing.T) *Field {
	q, err := quant.Span(7, 0, 1000)
	if err != nil {
		t.Fatal(err)
	}
	f, r := newField([]*Band{{Band: wavelet.Band{Plane: wavelet.NewPlane(20, 5)}, Quantizer: q}}), rand.New(rand.NewPCG(3, 4))
	for i := range f.numbers {
		f.numbers[i] = int16(r.IntN(200))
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
		for at := 0; at < len(f.numbers); at += Channels {
			f.numbers[at] += 10 * conv.One
		}
		if !slices.Equal(before, n.run(new(netScratch), f, 2)) {
			t.Errorf("net %d heeds it", i)
		}
	}
}
