package ldpc

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/num"
)

func TestFixedPointMatchesFloats(t *testing.T) {
	for x := fixed(1); x < 1<<56; x += x/3 + 1 {
		value := float64(x) / float64(one)
		if got := float64(x.log2()) / float64(one); math.Abs(got-math.Log2(value)) > 1e-8 {
			t.Errorf("log2(%g) = %g", value, got)
		}
		if got := float64(x.sqrt()) / float64(one); math.Abs(got-math.Sqrt(value)) > 1e-8 {
			t.Errorf("sqrt(%g) = %g", value, got)
		}
	}
}

func TestGoldenRates(t *testing.T) {
	for _, c := range []struct {
		data int
		ber  float64
		want int
	}{
		{0, 0.1, 0}, {-3, 0.1, 0}, {100, 0, 100}, {100, -1, 100}, {100, math.NaN(), 100},
		{1, 1e-300, 8}, {4000, 0.0005, 4090}, {32_000, 0.005, 33833}, {1_500_000, 0.05, 2162112}, {500, 0.25, 3474}, {500, math.Inf(1), 3474},
	} {
		if got := CodedBytes(c.data, c.ber); got != c.want {
			t.Errorf("CodedBytes(%d, %g) = %d, want %d", c.data, c.ber, got, c.want)
		}
	}
}

func TestRatesAreMonotoneInverseAndBelowCapacity(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 1500 {
		ber := maxDesignBER * math.Pow(1e-7, rng.Float64()*rng.Float64())
		data := int(math.Pow(5e7, rng.Float64()))
		if i%4 == 0 {
			data = maxBlockData * (1 + rng.IntN(40))
		}
		coded := CodedBytes(data, ber)
		if CodedBytes(data+1, ber) < coded || CodedBytes(data, 1.1*ber) < coded {
			t.Fatalf("%d bytes at %g: more data or noise needs less room", data, ber)
		}
		if float64(data) >= float64(coded)*(1-signal.Entropy(ber)) {
			t.Fatalf("%d bytes in %d are past capacity at %g", data, coded, ber)
		}
		if newLayout(data, coded-data).blocks != num.CeilDiv(data, maxBlockData) {
			t.Fatalf("%d bytes at %g: the rate assumes other blocks", data, ber)
		}
		if i%10 == 0 && (DataBytes(coded, ber) != data || DataBytes(coded-1, ber) != data-1) {
			t.Fatalf("%d bytes at %g: DataBytes is not the inverse", data, ber)
		}
	}
}
