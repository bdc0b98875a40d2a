package residual

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

type testCase struct {
	color.Samples
	base      Base
	low, high int
}

// newCase makes a picture of f(scene), and a base of f(scene without its noise).
func newCase(width, height int, inColor, deep bool, f func(channel, x, y int, noise float64) float64) testCase {
	c := testCase{Samples: color.NewSamples(color.Shape{Width: width, Height: height, Color: inColor}, deep), low: math.MaxInt}
	random, row := rand.New(rand.NewPCG(1, 2)), make([]int32, width)
	for y := range height {
		noise := make([]float64, width)
		for x := range noise {
			noise[x] = random.NormFloat64()
		}
		for channel := range c.Planes() {
			for x := range row {
				row[x] = int32(max(0, min(float64(c.Top()), math.Round(f(channel, x, y, noise[x])))))
				c.low, c.high = min(c.low, int(row[x])), max(c.high, int(row[x]))
			}
			c.SetRow(row, channel, y)
		}
	}
	c.base = make(Base, c.Planes())
	for channel := range c.base {
		for i := range c.Pixels() {
			c.base[channel] = append(c.base[channel], int32(16*max(float64(c.low), min(float64(c.high), f(channel, i%width, i/width, 0)))))
		}
	}
	return c
}

func wave(x, y int) float64 { return math.Sin(float64(x)/9) * math.Cos(float64(y)/7) }

func cases() map[string]testCase {
	random := rand.New(rand.NewPCG(3, 4))
	return map[string]testCase{
		"one pixel": newCase(1, 1, true, false, func(c, _, _ int, _ float64) float64 { return float64(9 * c) }),
		"constant":  newCase(9, 5, false, true, func(_, _, _ int, _ float64) float64 { return 777 }),
		"clipped":   newCase(60, 50, true, false, func(c, x, y int, n float64) float64 { return 128 + 400*wave(x+c, y) + 3*n }),
		"lattice":   newCase(60, 50, true, false, lattice(3)),
		"sparse":    newCase(50, 40, false, true, func(_, x, y int, n float64) float64 { return 257 * math.Round(128+20*wave(x, y)+2*n) }),
		"static":    newCase(30, 30, true, true, func(_, _, _ int, _ float64) float64 { return 65535 * random.Float64() }),
		"hot":       newCase(40, 40, false, true, func(_, x, y int, n float64) float64 { return 900 + 4*n + 6e4*math.Floor(max(0, n/2.5)) }),
		"column":    newCase(1, 90, true, false, func(c, x, y int, n float64) float64 { return float64(y+c) + n }),
		"strips":    newCase(520, 70, false, false, func(_, x, y int, n float64) float64 { return 100 + 50*wave(x, y) + n }),
	}
}

// lattice has colour differences that are multiples of a step.
func lattice(step float64) func(channel, x, y int, noise float64) float64 {
	random := rand.New(rand.NewPCG(5, 6))
	return func(channel, x, y int, n float64) float64 {
		jitter := 1.5 * random.NormFloat64() * math.Min(1, math.Abs(n)*1e9) // none in the base
		return math.Round(128+60*wave(x, y)+4*n) + float64(channel-1)*step*math.Round((8*wave(y, x)+jitter)/step)
	}
}

func (c testCase) encode(t testing.TB) []byte {
	data, err := Encode(context.Background(), c.Samples, NewLevels(c.Histogram()), c.base)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// decode fails unless every row that is said to be exact is so, and returns their number.
func (c testCase) decode(t *testing.T, data []byte, holes ...signal.Span) (rows int) {
	t.Helper()
	got := color.NewSamples(c.Shape, c.Deep)
	strips, _, _ := Decode(t.Context(), got, c.low, c.high, c.base, data, holes)
	for _, s := range strips {
		for y := s.Top; y < s.Exact; y, rows = y+1, rows+1 {
			if !bytes.Equal(got.Bytes(y), c.Bytes(y)) {
				t.Fatalf("row %d differs", y)
			}
		}
	}
	return rows
}

func TestAnyPrefixGivesOnlyExactRows(t *testing.T) {
	for name, c := range cases() {
		data, before := c.encode(t), 0
		for n := 0; n < len(data); n += 1 + len(data)/20 {
			rows := c.decode(t, data[:n])
			if rows < before {
				t.Errorf("%s: %d bytes give %d rows, and fewer gave %d", name, n, rows, before)
			}
			before = rows
		}
		if rows := c.decode(t, append(data, 0xff, 0xff)); rows != c.Height {
			t.Errorf("%s: %d of %d rows", name, rows, c.Height)
		}
	}
}

func TestAHoleEndsOnlyItsStrip(t *testing.T) {
	c := cases()["strips"]
	data := c.encode(t)
	if rows := c.decode(t, data, signal.Span{From: 100, To: 101}); rows != c.Height-stripLines(c.Shape) {
		t.Errorf("%d of %d rows", rows, c.Height)
	}
}

func TestRatesAreNearTheEntropy(t *testing.T) {
	bitsOf := func(c testCase) float64 { return 8 * float64(len(c.encode(t))) / float64(c.Pixels()) }
	for _, c := range []struct{ sigma, scale float64 }{{1, 1}, {3, 1}, {300, 1}, {3, 16}, {3, 65535.0 / 4095}} {
		got := bitsOf(newCase(150, 150, false, true, func(_, x, y int, n float64) float64 {
			return c.scale * math.Round(2000+100*wave(x, y)+c.sigma*n)
		}))
		if entropy := math.Log2(2*math.Pi*math.E*(c.sigma*c.sigma+1.0/12)) / 2; got < entropy-0.05 || got > entropy+0.2 {
			t.Errorf("%+v: %.2f bits a sample, for an entropy of %.2f", c, got, entropy)
		}
	}
	// Steps of 3 in two planes take 2·log₂ 3 bits off a pixel, but for what coarse rounding adds.
	if dense, coarse := bitsOf(newCase(150, 150, true, false, lattice(1))), bitsOf(newCase(150, 150, true, false, lattice(3))); coarse > dense-2.2 {
		t.Errorf("%.2f bits a pixel on a lattice, and %.2f off it", coarse, dense)
	}
}

func FuzzDecode(f *testing.F) {
	all := cases()
	few := []testCase{all["lattice"], all["static"], all["constant"]}
	for i, c := range few {
		f.Add(uint8(i), c.encode(f))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		c := few[int(which)%len(few)]
		got := color.NewSamples(c.Shape, c.Deep)
		if _, used, _ := Decode(t.Context(), got, c.low, c.high, c.base, data, nil); used > len(data) {
			t.Errorf("used %d of %d bytes", used, len(data))
		}
	})
}
