package mux

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
	"github.com/imgmux/imgmux/noise"
)

func ramp(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

// slowDistortion is Eq. 23, term by term.
func slowDistortion(m *Code, weights, values []float64, p float64) (ser, mse float64) {
	mu := must(entropy.Normalize(weights))
	for sent, row := range must(m.Table()) {
		for _, x := range row {
			for y := range uint32(1) << m.c {
				distance := float64(bits.OnesCount32(x ^ y))
				probability := mu[sent] / float64(len(row)) * math.Pow(p, distance) * math.Pow(1-p, float64(m.c)-distance)
				if got := m.Symbol(y); int(got) != sent {
					ser += probability
					mse += probability * (values[sent] - values[got]) * (values[sent] - values[got])
				}
			}
		}
	}
	return ser, mse
}

func TestDistortionMatchesEquation23(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	weights, values := []float64{60, 0, 3, 20, 1}, []float64{1e6 + 3, 1e6, 1e6 - 1, 1e6 + 9, 1e6 + 4}
	for _, plain := range []*Code{design(Exact, 7, weights), must(New(Constrained, 7, []int{45, 0, 5, 18, 1}))} {
		for _, m := range []*Code{plain, shuffled(rng, plain)} {
			for _, ber := range []float64{0, 0.003, 0.5} {
				ser, mse := slowDistortion(m, weights, values, ber)
				near(t, "SER", must(m.SER(weights, ber)), ser, 1e-12)
				near(t, "MSE", must(m.MSE(weights, values, ber)), mse, 1e-10)
			}
		}
	}
}

func TestAnalysisMatchesSimulation(t *testing.T) {
	const n, ber = 200_000, 0.02
	rng := rand.New(rand.NewPCG(2, 5))
	weights, values := bell(128, 24), ramp(128)
	for _, kind := range kinds {
		m := design(kind, 16, weights)
		symbols, decoded := memoryless.Draw(rng, weights, n), make([]uint16, n)
		near(t, "capacity", float64(m.Capacity(symbols))/n, must(m.MeanCapacity(weights)), 0.01)
		var stream bitstream.Writer
		for part := range slices.Chunk(symbols, 2000) {
			check(m.Encode(&stream, part, randomBits(rng, m.Capacity(part)).Reader()))
		}
		data := stream.Bytes()
		must(noise.BSC{BER: ber}.Corrupt(data, 16*n, 1))
		r := bitstream.NewReader(data)
		var ser, mse float64
		for i, symbol := range symbols {
			if decoded[i] = must(m.SymbolAt(r, i)); decoded[i] != symbol {
				ser += 1.0 / n
				mse += math.Pow(values[symbol]-values[decoded[i]], 2) / n
			}
		}
		near(t, "SER", must(m.SER(weights, ber)), ser, 0.02*ser)
		near(t, "MSE", must(m.MSE(weights, values, ber)), mse, 0.05*mse)
	}
}

func TestAnnealImprovesEitherGoal(t *testing.T) {
	weights, values := bell(16, 3), ramp(16)
	start := shuffled(rand.New(rand.NewPCG(3, 6)), design(Constrained, 8, weights))
	bySER := must(start.Anneal(t.Context(), weights, 0.01, nil))
	byMSE := must(start.Anneal(t.Context(), weights, 0.01, &AnnealOptions{Values: values}))
	if got, was := must(bySER.SER(weights, 0.01)), must(start.SER(weights, 0.01)); got > 0.7*was {
		t.Errorf("SER %g from %g", got, was)
	}
	if got, was := must(byMSE.MSE(weights, values, 0.01)), must(start.MSE(weights, values, 0.01)); got > 0.3*was {
		t.Errorf("MSE %g from %g", got, was)
	}
	kept := must(FromTable(Constrained, 8, must(byMSE.Table())))
	var stream, low bitstream.Writer
	check(byMSE.Encode(&stream, paperSymbols, must(bitstream.Parse("1011"))))
	decoded := make([]uint16, len(paperSymbols))
	kept.Decode(stream.Reader(), decoded, &low)
	if !slices.Equal(decoded, paperSymbols) || low.String()[:4] != "1011" || !slices.Equal(kept.Sizes(), start.Sizes()) {
		t.Errorf("the annealed code decodes %v and %s", decoded, &low)
	}
}

func TestAnnealStopsWithACode(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m, err := design(Exact, 6, paperPMF).Anneal(ctx, paperPMF, 0.01, &AnnealOptions{Swaps: math.MaxInt})
	if m == nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", m, err)
	}
}

func TestAnnealOfOneCodeword(t *testing.T) {
	m := must(must(New(Exact, 1, []int{1})).Anneal(t.Context(), []float64{1}, 0, &AnnealOptions{Swaps: 9}))
	near(t, "SER", must(m.SER([]float64{1}, 0.5)), 0, 0)
}
