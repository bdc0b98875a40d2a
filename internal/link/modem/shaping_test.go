package modem

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

func TestMatchedDataComesBackThroughSymbolsOfUnitPower(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, c := range constellations[1:] {
		for shaping := range MostShaping + 1 {
			for _, signBytes := range []int{0, 1, 13, 1000} {
				s, dimensions := Shaped{c, shaping}, 8*signBytes
				data, signs := make([]byte, s.MatchedBytes(dimensions)), make([]byte, signBytes)
				random.Read(data)
				random.Read(signs)
				word := slices.Concat(s.Match(data, dimensions), signs)
				var clean []Estimate
				power := 0.0
				for _, z := range s.Modulate(word) {
					clean, power = append(clean, Estimate{z, 1e6}), power+signal.Power(complex128(z))
				}
				if signBytes == 1000 && math.Abs(power/4000-1) > 0.02 {
					t.Errorf("%+v: power %.3f", s, power/4000)
				}
				got := s.Demodulate(clean).Quantise().Bytes
				if !bytes.Equal(got, word) || !bytes.Equal(s.Dematch(got, dimensions), data) {
					t.Fatalf("%+v in %d dimensions: other bytes came back", s, dimensions)
				}
			}
		}
	}
}

func TestTheMatcherHoldsNearlyAllThatItsCompositionCan(t *testing.T) {
	if got := (Shaped{6, 8}).composition(1000); !slices.Equal(got, []int{611, 304, 76, 9}) { // 1 : 1/2 : 1/8 : 1/64
		t.Errorf("the composition is %v", got)
	}
	logFactorial := func(n int) float64 {
		l, _ := math.Lgamma(float64(n + 1))
		return l / math.Ln2
	}
	for _, s := range []Shaped{{4, 0}, {4, MostShaping}, {6, 12}, {Largest, 0}, {Largest, MostShaping}} {
		for _, dimensions := range []int{400, 190000} {
			bits := logFactorial(dimensions)
			for _, count := range s.composition(dimensions) {
				bits -= logFactorial(count)
			}
			if spare := bits - 8*float64(s.MatchedBytes(dimensions)); spare < 8 || spare > 128 {
				t.Errorf("%+v in %d dimensions: %.1f bits are spare", s, dimensions, spare)
			}
		}
	}
}

func TestEquivocationAgreesWithKnownCapacities(t *testing.T) {
	// QPSK carries one bit at an Es/N0 of 0.187 dB.
	if got := (Shaped{QPSK, 0}).Equivocation(math.Pow(10, 0.0187)); math.Abs(got-0.5) > 0.001 {
		t.Errorf("got %v", got)
	}
	// At 10 dB, Shannon's capacity is 3.46 bits. Plain 16-QAM has 3.16 of them, and shaped 64-QAM nearly all.
	rate := func(s Shaped) float64 {
		const dimensions = 1 << 20
		return 2*(1+8*float64(s.MatchedBytes(dimensions))/dimensions) - float64(s.Constellation)*s.Equivocation(10)
	}
	if plain, shaped := rate(Shaped{4, 0}), rate(Shaped{6, 8}); math.Abs(plain-3.16) > 0.01 || shaped < 3.42 || shaped > 3.46 {
		t.Errorf("got %.3f and %.3f", plain, shaped)
	}
}
