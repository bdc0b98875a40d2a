package coeff

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
	"pgregory.net/rapid"
)

// scene has edges, a texture and some noise, and its planes resemble each other.
func scene(s color.Shape) []wavelet.Plane {
	random, planes := rand.New(rand.NewPCG(1, 1)), make([]wavelet.Plane, s.Planes())
	for i := range planes {
		planes[i] = wavelet.NewPlane(s.Width, s.Height)
		for at := range planes[i].Pix {
			x, y := at%s.Width, at/s.Width
			v := 70*toInt((x*x+y*y*2)/900%3 == 0) + (x*3+y*5)%17*toInt(y%200 < 90) - 50 + random.IntN(9)
			planes[i].Pix[at] = float32(v / (1 + 2*i))
		}
	}
	return planes
}

func squaredError(a, b []wavelet.Plane) (sum float64) {
	for i := range a {
		for at, v := range a[i].Pix {
			sum += math.Pow(float64(v-b[i].Pix[at]), 2)
		}
	}
	return sum
}

type failer interface {
	Fatal(...any)
	Fatalf(string, ...any)
}

func encode(t failer, s color.Shape, o Options) *Encoded {
	e, err := Encode(context.Background(), scene(s), o)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func decode(t failer, s color.Shape, data []byte, holes ...signal.Span) *Picture {
	p, err := Decode(context.Background(), s, data, holes)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func checkRoundTrip(t failer, s color.Shape, o Options) *Encoded {
	e := encode(t, s, o)
	if len(e.Data) > o.Bytes {
		t.Fatalf("%d bytes for a budget of %d", len(e.Data), o.Bytes)
	}
	for _, padding := range [][]byte{nil, {255, 0, 255, 255, 7}} {
		p := decode(t, s, slices.Concat(e.Data, padding))
		if squaredError(p.Planes, e.Planes) != 0 || !slices.Equal(p.Strips, e.Strips) {
			t.Fatalf("with %d bytes of padding the decoder has another picture: %v, want %v", len(padding), p.Strips, e.Strips)
		}
	}
	return e
}

func TestDecoderGetsTheEncodersPicture(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := color.Shape{Width: rapid.IntRange(1, 40).Draw(t, "width"), Height: rapid.IntRange(1, 40).Draw(t, "height"), Color: rapid.Bool().Draw(t, "color")}
		o := Options{Bytes: rapid.IntRange(LeastBytes, 900).Draw(t, "bytes"), UseNets: rapid.Bool().Draw(t, "nets")}
		for _, bytes := range slices.Sorted(slices.Values(rapid.SliceOfN(rapid.IntRange(-3, 900), 0, MaxTruncationPoints).Draw(t, "points"))) {
			o.TruncationPoints = append(o.TruncationPoints, TruncationPoint{bytes, bytes%3 > 0})
		}
		checkRoundTrip(t, s, o)
	})
}

var (
	tall   = color.Shape{Width: 150, Height: 500, Color: true}
	staged = Options{Bytes: 17000, TruncationPoints: []TruncationPoint{{1, false}, {700, false}, {3000, true}, {9000, false}}}
)

func TestBudgetsAreFilled(t *testing.T) {
	for _, c := range []struct {
		shape           color.Shape
		options         Options
		strips, minimum int
	}{
		{tall, Options{Bytes: 300}, 1, 285},
		{tall, staged, 2, 16900},
		{tall, Options{Bytes: 5000, UseNets: true}, 1, 4960},
		{tall, Options{Bytes: 17000, TruncationPoints: staged.TruncationPoints, UseNets: true, Thorough: true}, 2, 16900},
		{color.Shape{Width: 200, Height: 2900, Color: true}, Options{Bytes: 220000, TruncationPoints: []TruncationPoint{{20000, true}}}, 12, 219000},
		{color.Shape{Width: 1, Height: 140000}, Options{Bytes: 30000, UseNets: true}, 8, 29850},
		{color.Shape{Width: 30000, Height: 1, Color: true}, Options{Bytes: 6000, UseNets: true}, 1, 5900},
	} {
		if e := checkRoundTrip(t, c.shape, c.options); len(e.Data) < c.minimum || len(e.Strips) != c.strips {
			t.Errorf("%d bytes gave %d in %d strips", c.options.Bytes, len(e.Data), len(e.Strips))
		}
	}
}

func TestAnEdgeInTheLastRowsIsNotTrimmedAway(t *testing.T) {
	s := color.Shape{Width: 300, Height: 200, Color: false}
	framed := func() []wavelet.Plane {
		planes := scene(s)
		for x := range s.Width {
			planes[0].Row(s.Height - 1)[x] = float32(250 * (x%2*2 - 1))
		}
		return planes
	}
	before := math.Inf(1)
	for bytes := 2000; bytes < 2600; bytes += 50 {
		e, err := Encode(context.Background(), framed(), Options{Bytes: bytes})
		if err != nil {
			t.Fatal(err)
		}
		left := squaredError(e.Planes, framed())
		if left > before || len(e.Data) < bytes*98/100 {
			t.Errorf("a budget of %d gives %d bytes and an error of %.0f, after %.0f", bytes, len(e.Data), left, before)
		}
		before = left
	}
}

func TestAGenerousBudgetGivesAbout48dB(t *testing.T) {
	e := checkRoundTrip(t, tall, Options{Bytes: 1 << 30, TruncationPoints: []TruncationPoint{{1 << 20, true}}})
	psnr := 10 * math.Log10(255*255*3*150*500/squaredError(e.Planes, scene(tall)))
	if psnr < 47 || psnr > 51 || e.Strips[0].Layers != 1 {
		t.Errorf("%.1f dB in %d layers", psnr, e.Strips[0].Layers)
	}
}

func TestLongerPrefixesAreBetterAsEstimated(t *testing.T) {
	e, original, before := encode(t, tall, staged), scene(tall), math.Inf(1)
	whole := squaredError(e.Planes, original)
	for _, n := range []int{0, 100, 300, 700, 1500, 3000, 5000, 9000, 13000, len(e.Data)} {
		got, estimate := squaredError(decode(t, tall, e.Data[:n]).Planes, original), whole+e.ErrorAt(n)
		if got >= before || math.Abs(10*math.Log10(got/estimate)) > 0.5 {
			t.Errorf("%d bytes leave an error of %.0f after %.0f, foretold as %.0f", n, got, before, estimate)
		}
		before = got
	}
}

func coefficients(p *Picture) (all []float32) {
	for _, plane := range p.Planes {
		wavelet.Transform{Levels: p.Levels}.Forward(plane)
		all = append(all, plane.Pix...)
	}
	return all
}

func TestEveryPrefixGivesOnlyTrueCoefficients(t *testing.T) {
	s := color.Shape{Width: 40, Height: 24, Color: true}
	for _, useNets := range []bool{false, true} {
		e := encode(t, s, Options{Bytes: 250, UseNets: useNets})
		want := coefficients(&e.Picture)
		for n := range len(e.Data) {
			for i, got := range coefficients(decode(t, s, e.Data[:n])) {
				if min(math.Abs(float64(got)), math.Abs(float64(got-want[i]))) > 0.01 {
					t.Fatalf("%d bytes make coefficient %d %v, want %v or 0", n, i, got, want[i])
				}
			}
		}
	}
}

func TestALayersEndGivesNearlyWhatItsBytesWouldAlone(t *testing.T) {
	original := scene(tall)
	prefix := squaredError(decode(t, tall, encode(t, tall, staged).Data[:3000]).Planes, original)
	if loss := 10 * math.Log10(prefix/squaredError(encode(t, tall, Options{Bytes: 3000}).Planes, original)); loss > 0.3 {
		t.Errorf("it loses %.2f dB", loss)
	}
}

func TestAHoleEndsOnlyItsStrip(t *testing.T) {
	e := encode(t, tall, staged)
	damaged := slices.Clone(e.Data)
	clear(damaged[3500:3600])
	p := decode(t, tall, damaged, signal.Span{From: 3500, To: 3600})
	if p.Strips[0].WholeLayers != 1 || p.Strips[1] != e.Strips[1] {
		t.Errorf("the strips are %v", p.Strips)
	}
	if intact := decode(t, tall, e.Data, signal.Span{From: 3500, To: 3600}); squaredError(intact.Planes, p.Planes) != 0 {
		t.Error("the bytes in the hole were used")
	}
	if p := decode(t, tall, e.Data, signal.Span{From: 2, To: 3}); p.Strips[0].Layers != 0 {
		t.Error("a header with a hole was used")
	}
}

func TestBytesDoNotDependOnTheCores(t *testing.T) {
	want := encode(t, tall, staged).Data
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !bytes.Equal(encode(t, tall, staged).Data, want) {
		t.Error("one core wrote other bytes")
	}
}

func TestRefusals(t *testing.T) {
	for _, o := range []Options{{Bytes: LeastBytes - 1}, {Bytes: 99, TruncationPoints: []TruncationPoint{{9, true}, {8, true}}}, {Bytes: 99, TruncationPoints: make([]TruncationPoint, MaxTruncationPoints+1)}} {
		if _, err := Encode(context.Background(), scene(tall), o); err == nil {
			t.Errorf("%v was accepted", o)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_, encodeErr := Encode(ctx, scene(tall), staged)
	if _, err := Decode(ctx, tall, nil, nil); !errors.Is(err, context.Canceled) || !errors.Is(encodeErr, context.Canceled) {
		t.Errorf("cancelling gave %v and %v", encodeErr, err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(encode(f, color.Shape{Width: 33, Height: 21, Color: true}, Options{Bytes: 300, TruncationPoints: []TruncationPoint{{90, true}}}).Data, uint8(32), uint16(20), uint8(200))
	f.Add([]byte{2, 0, 0, 0x25, 0x55, 0x52, 0x77, 0x70, 200, 1, 2, 3, 200, 4, 5, 200}, uint8(9), uint16(300), uint8(12))
	f.Add(bytes.Repeat([]byte{0, 255, 255, 255, 254}, 50), uint8(0), uint16(0), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, width uint8, height uint16, hole uint8) {
		s := color.Shape{Width: 1 + int(width%64), Height: 1 + int(height%400), Color: width%2 == 0}
		for _, p := range decode(t, s, data, signal.Span{From: int(hole), To: int(hole) + int(hole%3)}).Planes {
			if p.Width != s.Width || slices.ContainsFunc(p.Pix, func(v float32) bool { return v-v != 0 }) {
				t.Fatalf("a plane of width %d, or with a value that is no number", p.Width)
			}
		}
	})
}

func BenchmarkModels(b *testing.B) {
	shape := color.Shape{Width: 768, Height: 512, Color: true}
	for name, useNets := range map[string]bool{"fast": false, "nets": true} {
		o := Options{Bytes: 768 * 512 / 16, UseNets: useNets}
		b.Run(name+"/encode", func(b *testing.B) {
			for b.Loop() {
				encode(b, shape, o)
			}
		})
		b.Run(name+"/decode", func(b *testing.B) {
			data := encode(b, shape, o).Data
			for b.Loop() {
				decode(b, shape, data)
			}
		})
	}
}
