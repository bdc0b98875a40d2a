package noise

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"testing"
)

var channels = []Channel{
	BSC{BER: 0.1},
	BSC{BER: 0.5},
	GilbertElliott{BER: 0.1, MeanBurst: 8},
	GilbertElliott{BER: 0.25, MeanBurst: 1},
	GilbertElliott{BER: 0.5, MeanBurst: 8},
	AWGN{EbN0: -1},
	Rayleigh{EbN0: 2, BlockBits: 5},
}

// pattern returns the errors that a channel makes in n bits.
func pattern(t *testing.T, c Channel, n int, seed uint64) (errors []byte, flipped int) {
	t.Helper()
	errors = make([]byte, (n+7)/8+1)
	flipped, err := c.Corrupt(errors, n, seed)
	if err != nil {
		t.Fatal(err)
	}
	return errors, flipped
}

func bitAt(data []byte, pos int) int { return int(data[pos/8] >> (7 - pos%8) & 1) }

func nominalBER(c Channel) float64 {
	switch c := c.(type) {
	case BSC:
		return c.BER
	case GilbertElliott:
		return c.BER
	}
	return c.(interface{ BER() float64 }).BER()
}

func within(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

func TestEveryBitIsEquallyExposedAndNoneBeyond(t *testing.T) {
	const n, trials = 13, 20000
	for _, c := range channels {
		var hits [24]int
		for seed := range uint64(trials) {
			errors, _ := pattern(t, c, n, seed)
			for pos := range hits {
				hits[pos] += bitAt(errors, pos)
			}
		}
		for pos, count := range hits {
			want := 0.0
			if pos < n {
				want = nominalBER(c)
			}
			if got := float64(count) / trials; !within(got, want, 4*math.Sqrt(want*(1-want)/trials)) {
				t.Errorf("%#v: bit %d is flipped at a rate of %g, want %g", c, pos, got, want)
			}
		}
	}
}

func TestCountAndSeed(t *testing.T) {
	for _, c := range channels {
		errors, flipped := pattern(t, c, 4001, 1)
		ones := 0
		for _, b := range errors {
			ones += bits.OnesCount8(b)
		}
		if ones != flipped {
			t.Errorf("%#v: reported %d flips and made %d", c, flipped, ones)
		}
		if again, _ := pattern(t, c, 4001, 1); !bytes.Equal(errors, again) {
			t.Errorf("%#v: one seed gave two patterns", c)
		}
		if other, _ := pattern(t, c, 4001, 2); bytes.Equal(errors, other) {
			t.Errorf("%#v: two seeds gave one pattern", c)
		}
	}
}

func TestQuietChannelsFlipNothing(t *testing.T) {
	for _, c := range []Channel{BSC{}, BSC{BER: 5e-324}, BSC{BER: math.Copysign(0, -1)}, GilbertElliott{MeanBurst: 4}, AWGN{EbN0: 100}} {
		if _, flipped := pattern(t, c, 10000, 1); flipped != 0 {
			t.Errorf("%#v flipped %d bits", c, flipped)
		}
	}
}

// The chance of an error d bits after another is ½·P(bad at d | bad at 0),
// which the chain's second eigenvalue gives.
func TestErrorCorrelation(t *testing.T) {
	const n, ber, burst = 4_000_000, 0.02, 32.0
	bursty, flipped := pattern(t, GilbertElliott{BER: ber, MeanBurst: burst}, n, 1)
	memoryless, _ := pattern(t, BSC{BER: ber}, n, 1)
	if got := float64(flipped) / n; !within(got, ber, 0.06*ber) {
		t.Errorf("mean BER is %g, want %g", got, ber)
	}
	errorAfterError := func(errors []byte, d int) float64 {
		firsts, pairs := 0, 0
		for pos := range n - d {
			firsts += bitAt(errors, pos)
			pairs += bitAt(errors, pos) & bitAt(errors, pos+d)
		}
		return float64(pairs) / float64(firsts)
	}
	eigenvalue := 1 - 1/(burst*(1-2*ber))
	for _, d := range []int{1, 32, 300} {
		want := ber + (0.5-ber)*math.Pow(eigenvalue, float64(d))
		if got := errorAfterError(bursty, d); !within(got, want, 0.01) {
			t.Errorf("bursts, distance %d: %g, want %g", d, got, want)
		}
		if got := errorAfterError(memoryless, d); !within(got, ber, 0.002) {
			t.Errorf("BSC, distance %d: %g, want %g", d, got, ber)
		}
	}
}

func TestAWGNMatchesTheTextbook(t *testing.T) {
	for ebn0, want := range map[float64]float64{0: 7.865e-2, 4: 1.250e-2, 9.6: 9.736e-6} {
		if got := (AWGN{EbN0: ebn0}).BER(); !within(got, want, want/1000) {
			t.Errorf("BER at %g dB is %g, want %g", ebn0, got, want)
		}
	}
}

func TestSamplesAgreeWithHardDecisions(t *testing.T) {
	const n = 199_999
	c := AWGN{EbN0: 3}
	sent := bytes.Repeat([]byte{0b10110100}, n/8+1)
	samples, err := c.Samples(sent, n, 5)
	if err != nil || len(samples) != n {
		t.Fatalf("%d samples, %v", len(samples), err)
	}
	received := bytes.Clone(sent)
	if _, err := c.Corrupt(received, n, 5); err != nil {
		t.Fatal(err)
	}
	power := 0.0
	for pos, sample := range samples {
		if (sample < 0) != (bitAt(received, pos) == 1) {
			t.Fatalf("sample %d is %g but its decision is %d", pos, sample, bitAt(received, pos))
		}
		power += math.Pow(float64(sample)-float64(1-2*bitAt(sent, pos)), 2) / n
	}
	if want := 0.2506; !within(power, want, want/100) || !within(c.Sigma()*c.Sigma(), want, 1e-4) {
		t.Errorf("noise power is %g and Sigma is %g, want a variance of %g", power, c.Sigma(), want)
	}
}

func TestParametersOutOfRange(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []Channel{
		BSC{-0.1}, BSC{0.51}, BSC{nan},
		GilbertElliott{0.6, 8}, GilbertElliott{0.1, 0.5}, GilbertElliott{0.1, nan}, GilbertElliott{0.1, inf}, GilbertElliott{0.3, 1},
		AWGN{nan}, AWGN{inf}, AWGN{-101},
		Rayleigh{nan, 1}, Rayleigh{3, 0},
	} {
		if _, err := c.Corrupt(nil, 0, 0); err == nil {
			t.Errorf("%#v was accepted", c)
		}
	}
	for _, c := range channels {
		for _, n := range []int{-1, 9} {
			if _, err := c.Corrupt([]byte{0}, n, 0); err == nil {
				t.Errorf("%#v sent %d bits of one byte", c, n)
			}
		}
	}
	if _, err := (AWGN{}).Samples([]byte{0}, 9, 0); err == nil {
		t.Error("Samples sent 9 bits of one byte")
	}
}

// The time for an error stays level while the time for the file falls with the BER.
func BenchmarkBSC(b *testing.B) {
	data := make([]byte, 1<<20)
	for _, ber := range []float64{0.05, 0.005, 0.0005} {
		b.Run(fmt.Sprint(ber), func(b *testing.B) {
			flips := 0
			for b.Loop() {
				flipped, _ := BSC{BER: ber}.Corrupt(data, 8*len(data), 1)
				flips += flipped
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(flips), "ns/error")
		})
	}
}
