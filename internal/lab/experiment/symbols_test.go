package experiment

import (
	"image"
	"math"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// A file of zeros would sit on QAM's strongest point if it were not scrambled.
func TestBitsMeetTheTextbookErrorRatesWithExactLLRs(t *testing.T) {
	q := func(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }
	file := &File{Scheme: catalog.Schemes[0], Encoded: &format.Encoded{Signal: make(signal.Bits, 50_000)}}
	for want, c := range map[float64]Channel{
		q(math.Sqrt2): {Settings: catalog.Settings{"snr": 0}, Modulation: "bpsk"},
		q(1):          {Settings: catalog.Settings{"snr": 0}},
		(3*q(math.Sqrt2) + 2*q(3*math.Sqrt2)) / 4: {Settings: catalog.Settings{"snr": 10}, Modulation: "16qam"},
		(1 - math.Sqrt(5.0/6)) / 2:                {Settings: catalog.Settings{"snr": 10, "fading": 2}},
	} {
		arrival, err := file.Transmit(c)
		if err != nil {
			t.Fatal(err)
		}
		llrs, claimed := arrival.Signal.(signal.LLRs), 0.0
		for _, llr := range llrs {
			claimed += 1 / (1 + math.Exp(math.Abs(float64(llr)))) / float64(len(llrs))
		}
		if ber := float64(arrival.Flipped) / float64(len(llrs)); math.Abs(ber/want-1) > 0.03 || math.Abs(claimed/want-1) > 0.03 {
			t.Errorf("%v gives a BER of %g, and the LLRs claim %g; want %g", c, ber, claimed, want)
		}
	}
}

func TestABoundFillsTheCapacityOrGivesNoPicture(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 64, 64))
	for i := range m.Pix {
		m.Pix[i] = uint8(signal.Pattern(i))
	}
	bound, _ := catalog.Schemes.Find("bound")
	c := Channel{Settings: catalog.Settings{"snr": 10}}
	const want = 110 // 4096/16 symbols of log2(11) bits
	if bytes := c.Fit(bound, bound.Defaults(), color.ShapeOf(m)).Bytes; bytes != want {
		t.Errorf("the budget is %d bytes, want %d", bytes, want)
	}
	file, err := encodeAtCapacity(t.Context(), m, bound, bound.Defaults(), c)
	if err != nil || len(file.Signal.Stored()) > want || len(file.Signal.Stored()) < want*9/10 {
		t.Fatalf("got %+v, %v", file, err)
	}
	c.Settings["snr"] = -30
	if file, err = encodeAtCapacity(t.Context(), m, bound, bound.Defaults(), c); err != nil || file.failure == nil {
		t.Errorf("no capacity gives %+v, %v", file, err)
	}
}
