package restore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/estimate/conv"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/samples"
	"github.com/imgmux/imgmux/wavelet"
)

// photograph returns a part of the sample, which is mirrored where it ends. Further planes are fainter copies.
func photograph(t testing.TB, width, height, count int) (planes []wavelet.Plane) {
	m, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		t.Fatal(err)
	}
	whole := color.Opponent.Space().Split(color.Normalize(m, true))[0]
	for i := range count {
		var p wavelet.Plane
		mirror(&p, whole, image.Rect(160, 80, 160+width, 80+height))
		for j := range p.Pix {
			p.Pix[j] /= float32(1 + 7*i)
		}
		planes = append(planes, p)
	}
	return planes
}

func clone(planes []wavelet.Plane) []wavelet.Plane {
	planes = slices.Clone(planes)
	for i := range planes {
		planes[i].Pix = slices.Clone(planes[i].Pix)
	}
	return planes
}

// quantised stands in for the coder, whose trellis leaves errors like those of a wider step with a dead zone.
func quantised(original []wavelet.Plane, steps Steps) []wavelet.Plane {
	planes, transform := clone(original), wavelet.Transform{Levels: Levels}
	for _, p := range planes {
		transform.Forward(p)
		for _, band := range transform.Bands(p)[1:] {
			step := float64(steps.Level[band.Level-1]) * 1.6
			for y := range band.Height {
				for x, v := range band.Row(y) {
					band.Row(y)[x] = 0
					if step > 0 {
						band.Row(y)[x] = float32(math.Copysign(step*math.Floor(math.Abs(float64(v))/step+0.35), float64(v)))
					}
				}
			}
		}
		transform.Inverse(p)
	}
	return planes
}

func squaredError(a, b []wavelet.Plane) (sum float64) {
	for i := range a {
		for j, v := range a[i].Pix {
			sum += math.Pow(float64(v-b[i].Pix[j]), 2)
		}
	}
	return sum
}

func even(step float32) Steps { return Steps{Level: [Levels]float32{step, step, step}} }

func restored(t testing.TB, decoded []wavelet.Plane, strips ...Strip) []wavelet.Plane {
	planes := clone(decoded)
	if err := Apply(t.Context(), planes, strips, Full); err != nil {
		t.Fatal(err)
	}
	return planes
}

func TestRestoringLowersTheError(t *testing.T) {
	for name, c := range map[string]struct {
		width, height, planes int
		steps                 Steps
	}{
		"grey":                {128, 128, 1, even(40)},
		"colour":              {128, 128, 3, even(40)},
		"fine":                {128, 128, 1, even(12)},
		"small and odd":       {61, 43, 1, even(60)},
		"finest level coarse": {128, 128, 1, Steps{Level: [Levels]float32{60, 20, 20}}},
		"finest level lost":   {128, 128, 1, Steps{Level: [Levels]float32{0, 20, 20}}},
		"two levels lost":     {128, 128, 1, Steps{Level: [Levels]float32{0, 0, 20}}},
	} {
		original := photograph(t, c.width, c.height, c.planes)
		decoded := quantised(original, c.steps)
		after := squaredError(original, restored(t, decoded, Strip{0, c.height, c.steps}))
		if gain := 10 * math.Log10(squaredError(original, decoded)/after); gain < 0.2 {
			t.Errorf("%s: gained %.2f dB", name, gain)
		}
	}
}

func TestAnySizeStaysNearTheDecodedPicture(t *testing.T) {
	const step = 10
	for _, size := range []image.Point{{1, 1}, {1, 19}, {19, 1}, {2, 3}, {8, 8}, {9, 17}, {tileSide + 1, 2}, {2, tileSide + 1}} {
		decoded := quantised(photograph(t, size.X, size.Y, 3), even(step))
		moved := squaredError(decoded, restored(t, decoded, Strip{0, size.Y, even(step)}))
		if rms := math.Sqrt(moved / float64(3*size.X*size.Y)); !(rms > 0 && rms < step/4.0) {
			t.Errorf("%v: samples moved by %g", size, rms)
		}
	}
}

func TestTilesLeaveNoSeams(t *testing.T) {
	const side = 160
	decoded := quantised(photograph(t, side, side, 1), even(40))
	whole := restored(t, decoded, Strip{0, side, even(40)})
	inTiles := clone(decoded)
	for _, area := range []image.Rectangle{image.Rect(0, 0, 75, side), image.Rect(75, 0, side, 83), image.Rect(75, 83, side, side)} {
		var c correction
		if err := trained().estimate(t.Context(), new(workspace), &c, decoded, nil, tile{area, even(40)}); err != nil {
			t.Fatal(err)
		}
		c.addTo(inTiles, Full)
	}
	if share := squaredError(whole, inTiles) / squaredError(whole, decoded); share > 0.002 {
		t.Errorf("tiles change the correction by %.4f of its energy", share)
	}
}

// Try never changes what the net reads, so it also shows that Apply holds its corrections back for long enough.
func TestTryShowsWhatApplyGives(t *testing.T) {
	decoded := quantised(photograph(t, tileSide+9, 150, 1), even(30))
	strips := []Strip{{0, 64, even(30)}, {64, 128, even(20)}, {128, 150, even(30)}}
	shown := [][]wavelet.Plane{0: clone(decoded), Full: clone(decoded)}
	err := Try(t.Context(), decoded, strips, Full, func(s Strength, part image.Rectangle, planes []wavelet.Plane) {
		for y := 0; y < part.Dy() && shown[s] != nil; y++ {
			copy(shown[s][0].Row(part.Min.Y + y)[part.Min.X:], planes[0].Row(y))
		}
	})
	plain, full := squaredError(shown[0], decoded), squaredError(shown[Full], restored(t, decoded, strips...))
	if err != nil || plain != 0 || full != 0 {
		t.Errorf("%g from the plain picture and %g from Apply's, error %v", plain, full, err)
	}
}

func TestAFlatPictureGetsNoGridHoweverCoarse(t *testing.T) {
	for _, levels := range [][]float32{{60}, {3000}, {0, 0, 250}, {0, 0, 0, 3000}} {
		p := restored(t, []wavelet.Plane{wavelet.NewPlane(128, 128)}, Strip{0, 128, StepsOf(levels)})[0]
		if middle := p.Row(64)[56:72]; slices.Max(middle)-slices.Min(middle) > 1.5 {
			t.Errorf("steps %v: %.1f", levels, middle)
		}
	}
}

func TestATileGetsTheHintsOfItsOwnPlace(t *testing.T) {
	hints := NewHints(color.Shape{Width: 60, Height: 40})
	hints.Spread.Of(wavelet.Band{Level: 2, Y: 1}).Set(14, 7, 1)
	var features [Levels]tensor
	extractFeatures(&features, hintedChannels, []wavelet.Plane{wavelet.NewPlane(16, 16)}, even(1))
	extractHints(hints.planes(), image.Pt(48, 24), even(1), &features)
	// The band's last column is repeated past the picture's edge.
	want := make([]int16, 4*hintedChannels)
	want[2*hintedChannels+channels+4], want[3*hintedChannels+channels+4] = compand(2), compand(2)
	for x := range 4 {
		want[x*hintedChannels+channels-1] = one
	}
	if got := features[1].row(1); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestTransposingCommutesWithTheWavelet(t *testing.T) {
	hintsOf := func(p wavelet.Plane) Bands {
		transform, all := wavelet.Transform{Levels: Levels + 1}, newBands(color.Shape{Width: p.Width, Height: p.Height})
		transform.Forward(p)
		for _, band := range transform.Bands(p) {
			for i, v := range band.Samples() {
				all.Of(band).Set(i%band.Width, i/band.Width, v)
			}
		}
		return all
	}
	planes := photograph(t, 37, 21, 1)
	want, got := hintsOf(transposed(planes)[0]), hintsOf(planes[0]).transposed()
	for i := range 3 * Levels {
		w, g := want[i/3][i%3], got[i/3][i%3]
		for at := range w.numbers {
			if x, y := at%w.width, at/w.width; math.Abs(float64(w.at(x, y)-g.at(x, y))) > 0.01+math.Abs(float64(w.at(x, y)))/100 {
				t.Fatalf("band %d at %d,%d: got %g, want %g", i, x, y, g.at(x, y), w.at(x, y))
			}
		}
	}
}

func TestStepsOf(t *testing.T) {
	for _, c := range []struct {
		levels []float32
		unit   float32
	}{{[]float32{5}, 5}, {[]float32{9, 5, 5, 5}, 5}, {[]float32{0, 5, 5, 5}, 10}, {[]float32{0, 0, 0, 0, 5}, 40}, {[]float32{0, 0}, 0}} {
		if got := StepsOf(c.levels).Unit(); got != c.unit {
			t.Errorf("%v: unit %g, want %g", c.levels, got, c.unit)
		}
	}
}

func TestAStripOfWhichNothingArrivedIsLeftAlone(t *testing.T) {
	decoded := photograph(t, 16, 16, 1)
	if squaredError(decoded, restored(t, decoded, Strip{0, 16, Steps{}})) != 0 {
		t.Error("the picture changed")
	}
}

func TestApplyStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Apply(ctx, photograph(t, 64, 64, 1), []Strip{{0, 64, even(10)}}, Full); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestWeightsArePinned(t *testing.T) {
	for want, test := range map[string]struct {
		file     conv.Weights
		features int
	}{
		"a3a7373df0056a8ca5e52fad8f0f61e103dd573e8b9e023199cdb76fa376c767": {weightsFile, channels},
		"ee11525d0172069cd0212331fa1d9252f156edc9210618809ce55231a9b2d342": {analogueFile, hintedChannels},
	} {
		file := test.file
		if got := fmt.Sprintf("%x", sha256.Sum256(file)); got != want {
			t.Errorf("the weights of SHA-256 %s now have %s", want, got)
		}
		if readNet(&file, test.features); len(file) > 0 {
			t.Errorf("%d bytes of the weights are not read", len(file))
		}
	}
}

func TestGoldenSamples(t *testing.T) {
	const want = 0x79f939ed
	sum := crc32.NewIEEE()
	for _, p := range restored(t, photograph(t, 50, 37, 3), Strip{0, 37, even(20)}) {
		if err := binary.Write(sum, binary.LittleEndian, p.Pix); err != nil {
			t.Fatal(err)
		}
	}
	if sum.Sum32() != want {
		t.Errorf("the samples have CRC %#x", sum.Sum32())
	}
}

// BenchmarkApply times the Go loops with -tags purego.
func BenchmarkApply(b *testing.B) {
	const width, height = 768, 512
	planes := quantised(photograph(b, width, height, 3), even(30))
	for b.Loop() {
		if err := Apply(b.Context(), planes, []Strip{{0, height, even(30)}}, Full); err != nil {
			b.Fatal(err)
		}
	}
}
