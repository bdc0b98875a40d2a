package layer

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
	"pgregory.net/rapid"
)

const levels = 3

var coffee image.Image

// photo returns the transformed planes of a sample, tiled to any size.
func photo(t testing.TB, width, height int, gray bool) []wavelet.Plane {
	if coffee == nil {
		coffee = readPicture(t, "../../../../samples/coffee.png")
	}
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		m.Set(i%width, i/width, coffee.At((i%width+150)%600, (i/width+180)%400))
	}
	return transformed(color.Normalize(m, gray), levels)
}

func blankLike(planes []wavelet.Plane) (blank []wavelet.Plane) {
	for _, p := range planes {
		blank = append(blank, wavelet.NewPlane(p.Width, p.Height))
	}
	return blank
}

type fataler interface{ Fatalf(string, ...any) }

// encodeAll returns each strip's segments, and leaves the error in the planes.
func encodeAll(t fataler, p *Picture, budgets ...int) [][]Segment {
	byStrip := make([][]Segment, len(p.strips))
	for _, budget := range budgets {
		segments, err := p.Encode(context.Background(), Budget{Bytes: budget, Slack: 0.01})
		total := 0
		for k, s := range segments {
			byStrip[k], total = append(byStrip[k], s), total+len(s.Data)
		}
		if err != nil || total > budget {
			t.Fatalf("%d bytes for a budget of %d, error %v", total, budget, err)
		}
	}
	return byStrip
}

func decoded(like []wavelet.Plane, lines int, byStrip [][]Segment) []wavelet.Plane {
	planes := blankLike(like)
	New(planes, levels, lines).Decode(context.Background(), byStrip)
	return planes
}

func energy(planes []wavelet.Plane) (sum float64) {
	for _, p := range planes {
		for _, v := range p.Pix {
			sum += float64(v) * float64(v)
		}
	}
	return sum
}

func TestModelFileFits(t *testing.T) {
	if len(modelFile) != binary.Size(model{}) {
		t.Fatalf("model.bin has %d bytes, the model %d", len(modelFile), binary.Size(model{}))
	}
	for class, w := range trained.Classes {
		if slices.Max(w.Magnitudes[:]) > 127 {
			t.Errorf("class %d has a weight beyond the kernel's range", class)
		}
	}
}

func TestDecoderGetsWhatTheEncoderKept(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		planes := photo(t, rapid.IntRange(1, 70).Draw(r, "width"), rapid.IntRange(1, 90).Draw(r, "height"), rapid.Bool().Draw(r, "gray"))
		lines := rapid.IntRange(1, 12).Draw(r, "rows") << levels
		p := New(planes, levels, lines)
		got := decoded(planes, lines, encodeAll(r, p, rapid.SliceOfN(rapid.IntRange(0, 1500), 1, 3).Draw(r, "budgets")...))
		for _, plane := range planes {
			clear(plane.Pix)
		}
		if p.AddEncoded(); !reflect.DeepEqual(got, planes) {
			r.Fatal("the decoder's coefficients differ from the encoder's")
		}
	})
}

func TestDecoderEqualsTheLiteralOne(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 37}, {41, 2}, {67, 45}, {96, 64}} {
		for _, gray := range []bool{true, false} {
			planes := photo(t, size[0], size[1], gray)
			n := size[0] * size[1]
			byStrip := encodeAll(t, New(planes, levels, 64), 9+n/40, 5+n/30, 20+n/6)
			want := blankLike(planes)
			decodeLiterally(want, levels, byStrip[0])
			if got := decoded(planes, 64, byStrip); !reflect.DeepEqual(got, want) || energy(got) == 0 {
				t.Errorf("%v, gray %v: the decoders differ", size, gray)
			}
		}
	}
}

func TestLayersFillTheirBudgetsAndEachHelps(t *testing.T) {
	for _, lines := range []int{256, 16} { // one search, and waves
		planes := photo(t, 256, 256, false)
		p, before := New(planes, levels, lines), energy(planes)
		for _, budget := range []int{2000, 4000, 9000} {
			total := 0
			for _, segments := range encodeAll(t, p, budget) {
				total += len(segments[0].Data)
			}
			after := energy(planes)
			if total < budget*98/100 || after > before/2 {
				t.Errorf("%d lines: %d of %d bytes took the error from %g to %g", lines, total, budget, before, after)
			}
			before = after
		}
	}
}

// At high rates the 8-state trellis gains about 1 dB on the best scalar quantiser,
// which stays 1.53 dB from the bound. The model is not trained for noise and gives some back.
func TestGaussianNoiseComesNearerToItsBoundThanAScalarQuantiser(t *testing.T) {
	const side, rate, deviation = 256, 3, 100
	plane, random := wavelet.NewPlane(side, side), rand.New(rand.NewPCG(1, 2))
	for i := range plane.Pix {
		plane.Pix[i] = float32(deviation * random.NormFloat64())
	}
	planes := []wavelet.Plane{plane}
	encodeAll(t, New(planes, 1, side), rate*side*side/8)
	bound := deviation * deviation * math.Exp2(-2*rate)
	if gap := 10 * math.Log10(energy(planes)/side/side/bound); gap < 0 || gap > 1.4 {
		t.Errorf("%.2f dB from the rate-distortion bound", gap)
	}
}

func TestResultDoesNotDependOnTheCores(t *testing.T) {
	var results [2][][]Segment
	for i, cores := range []int{1, 5} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		results[i] = encodeAll(t, New(photo(t, 100, 200, false), levels, 16), 500, 3000)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error("the segments differ")
	}
}

func TestCutSegmentGivesOnlyTrueTerms(t *testing.T) {
	planes := photo(t, 80, 64, true)
	whole := encodeAll(t, New(planes, levels, 64), 900)
	want, last := decoded(planes, 64, whole), 0.0
	for n := 0; n < len(whole[0][0].Data); n += 7 {
		got := decoded(planes, 64, [][]Segment{{{Step: whole[0][0].Step, Data: whole[0][0].Data[:n], Cut: true}}})
		for i, v := range got[0].Pix {
			if v != 0 && v != want[0].Pix[i] {
				t.Fatalf("cut to %d bytes: coefficient %d is %v, want %v or 0", n, i, v, want[0].Pix[i])
			}
		}
		last = energy(got)
	}
	if last < 0.99*energy(want) {
		t.Errorf("nearly all the bytes gave %g of %g", last, energy(want))
	}
}

func TestCancelledEncodeFails(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for _, lines := range []int{8, 128} {
		if _, err := New(photo(t, 30, 128, true), levels, lines).Encode(ctx, Budget{Bytes: 99}); !errors.Is(err, context.Canceled) {
			t.Errorf("%d lines: error %v", lines, err)
		}
	}
}

func TestExtendEqualsItsGoVersion(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	fast := make([]column, 5000)
	for i := range fast {
		fast[i] = column{random.Int32N(1 << 20), random.Uint32N(uint32(len(costTable{})))}
	}
	slow := slices.Clone(fast)
	var fastCosts, slowCosts [8]int32
	extend(&fastCosts, fast, trainedCosts())
	extendPaths(&slowCosts, slow, trainedCosts())
	if fastCosts != slowCosts || !slices.Equal(fast, slow) {
		t.Errorf("costs %v, want %v", fastCosts, slowCosts)
	}
}

func TestRangeCoderRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		runs := rapid.SliceOf(rapid.IntRange(0, 400)).Draw(t, "runs") // long ones make carries
		var c rangeCoder
		for _, writing := range []bool{true, false} {
			c.start(writing, c.data)
			for i, run := range runs {
				for range run {
					if c.decide(run%3, writing && i%2 == 0) != (i%2 == 0) {
						t.Fatalf("run %d differs", i)
					}
				}
			}
			if writing {
				c.data = c.finish()
			}
		}
	})
}

func FuzzDecode(f *testing.F) {
	f.Add(bytes.Repeat([]byte{0xff}, 40), uint8(33), uint8(20), uint16(MaxStep), uint16(0))
	f.Add([]byte("\xc3 not a segment at all, but it must decode"), uint8(7), uint8(50), uint16(300), uint16(2000))
	f.Fuzz(func(t *testing.T, data []byte, width, height uint8, first, second uint16) {
		plane := wavelet.Plane{Width: 1 + int(width%80), Height: 1 + int(height%64)}
		like := slices.Repeat([]wavelet.Plane{plane}, 1+2*int(height>>7))
		segments := []Segment{{Step: min(Step(first), MaxStep), Data: data}, {Step: min(Step(second), MaxStep), Data: data[len(data)/2:], Cut: width > 200}}
		if e := energy(decoded(like, 64, [][]Segment{segments})); math.IsNaN(e) || math.IsInf(e, 0) {
			t.Errorf("energy %v", e)
		}
	})
}
