package modem

import (
	"bytes"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

var constellations = []Constellation{BPSK, QPSK, 4, 6, 8, Largest}

// points returns the symbol of each label.
func (c Constellation) points() (all []complex128) {
	for label := range 1 << c {
		word := uint16(label) << (16 - c)
		all = append(all, complex128(c.Modulate(signal.Bits{byte(word >> 8), byte(word)})[0]))
	}
	return all
}

func TestConstellationsHaveUnitPowerAndGrayLabels(t *testing.T) {
	for _, c := range constellations {
		points, power, nearest := c.points(), 0.0, math.Inf(1)
		for i, p := range points {
			power += signal.Power(p) / float64(len(points))
			if i > 0 {
				nearest = min(nearest, signal.Power(p-points[0]))
			}
		}
		if math.Abs(power-1) > 1e-6 {
			t.Errorf("%d bits: power %g", c, power)
		}
		for i, p := range points {
			for j, q := range points[:i] {
				if signal.Power(p-q) < 1.01*nearest && bits.OnesCount(uint(i^j)) != 1 {
					t.Fatalf("%d bits: the neighbours %b and %b", c, i, j)
				}
			}
		}
	}
}

func TestLLRsAreThoseOfASumOverAllPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range constellations {
		points := c.points()
		for range 20 {
			e := Estimate{complex(float32(random.NormFloat64()), float32(random.NormFloat64())) * 0.6, float32(8 * random.Float64())}
			for bit, got := range c.Demodulate([]Estimate{e}) {
				var sums [2]float64
				for label, p := range points {
					sums[label>>(int(c)-1-bit)&1] += math.Exp(-signal.Power(complex128(e.Value)-p) * float64(e.Precision))
				}
				if want := math.Log(sums[0] / sums[1]); math.Abs(float64(got)-want) > 1e-3 {
					t.Fatalf("%d bits, %v: bit %d has the LLR %g, not %g", c, e, bit, got, want)
				}
			}
		}
	}
}

func TestCleanSymbolsGiveTheirBits(t *testing.T) {
	data := signal.Bits("fifteen letters")
	for _, c := range constellations {
		var clean []Estimate
		for _, z := range c.Modulate(data) {
			clean = append(clean, Estimate{z, 1e9})
		}
		got := make([]byte, len(data))
		for i, llr := range c.Demodulate(clean) {
			if llr < 0 {
				got[i/8] |= 0x80 >> (i % 8)
			}
		}
		if !bytes.Equal(got, data) {
			t.Errorf("%d bits: %q", c, got)
		}
	}
}

func TestCombiningAddsTheLLRsOfQPSK(t *testing.T) {
	copies := []Estimate{{complex(0.5, -1), 2}, {}, {complex(-0.25, 0.1), 3}}
	var combined Estimate
	for _, e := range copies {
		combined.Combine(e)
	}
	each := QPSK.Demodulate(copies)
	for bit, got := range QPSK.Demodulate([]Estimate{combined}) {
		if want := each[bit] + each[2+bit] + each[4+bit]; math.Abs(float64(got-want)) > 1e-5 {
			t.Errorf("bit %d has the LLR %g, not %g", bit, got, want)
		}
	}
}
