package metrics

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func at(m image.Image, x, y, channel int) float64 {
	r, g, b, alpha := m.At(m.Bounds().Min.X+x, m.Bounds().Min.Y+y).RGBA()
	sample := []uint32{r, g, b}[channel] + 0xffff - alpha
	if _, deep := m.(*image.Gray16); deep {
		return float64(sample) / 257
	}
	return float64(sample >> 8)
}

// slowLumas returns the pictures as they are compared.
func slowLumas(a, b image.Image) (image.Image, image.Image) {
	luma := func(m image.Image) image.Image {
		if isGray(m) {
			return m
		}
		gray := image.NewGray(image.Rectangle{Max: m.Bounds().Size()})
		for i := range gray.Pix {
			x, y := i%gray.Stride, i/gray.Stride
			gray.Pix[i] = uint8((19595*at(m, x, y, 0)+38470*at(m, x, y, 1)+7471*at(m, x, y, 2))/65536 + 0.5)
		}
		return gray
	}
	if isGray(a) || isGray(b) {
		return luma(a), luma(b)
	}
	return a, b
}

func slowMSE(a, b image.Image) float64 {
	a, b = slowLumas(a, b)
	size := a.Bounds().Size()
	sum := 0.0
	for i := range size.X * size.Y {
		for channel := range 3 {
			d := at(a, i%size.X, i/size.X, channel) - at(b, i%size.X, i/size.X, channel)
			sum += d * d
		}
	}
	return sum / float64(3*size.X*size.Y)
}

func slowSSIM(a, b image.Image) float64 {
	a, b = slowLumas(a, b)
	size := a.Bounds().Size()
	w, h := min(7, size.X), min(7, size.Y)
	sum, count := 0.0, 0.0
	for channel := range 3 {
		for top := range size.Y - h + 1 {
			for left := range size.X - w + 1 {
				var x, y []float64
				for i := range w * h {
					x = append(x, at(a, left+i%w, top+i/w, channel))
					y = append(y, at(b, left+i%w, top+i/w, channel))
				}
				sum += windowSSIM(x, y)
				count++
			}
		}
	}
	return sum / count
}

func windowSSIM(x, y []float64) float64 {
	n := float64(len(x))
	var meanX, meanY, varX, varY, cov float64
	for i := range x {
		meanX += x[i] / n
		meanY += y[i] / n
	}
	for i := range x {
		varX += (x[i] - meanX) * (x[i] - meanX) / max(n-1, 1)
		varY += (y[i] - meanY) * (y[i] - meanY) / max(n-1, 1)
		cov += (x[i] - meanX) * (y[i] - meanY) / max(n-1, 1)
	}
	return (2*meanX*meanY + 6.5025) * (2*cov + 58.5225) /
		((meanX*meanX + meanY*meanY + 6.5025) * (varX + varY + 58.5225))
}

// plainImage hides every method that a fast path could use.
type plainImage struct{ image.Image }

// everyKind returns noisy ramps of several types, none with its origin at zero.
func everyKind(rng *rand.Rand, size image.Point) []image.Image {
	bounds := image.Rectangle{Max: size}.Add(image.Pt(-3, 5))
	var kinds []image.Image
	for _, m := range []draw.Image{
		image.NewGray(bounds), image.NewGray16(bounds), image.NewNRGBA(bounds),
		image.NewRGBA(bounds.Inset(-2)).SubImage(bounds).(draw.Image),
	} {
		ramp := image.NewNRGBA(bounds)
		for i := range ramp.Pix {
			ramp.Pix[i] = uint8(i + rng.IntN(40))
			if i%4 == 3 && i%5 != 0 { // one pixel in five is translucent
				ramp.Pix[i] = 255
			}
		}
		draw.Draw(m, bounds, ramp, bounds.Min, draw.Src)
		kinds = append(kinds, m)
	}
	return append(kinds, plainImage{kinds[2]})
}

func TestFastEqualsLiteral(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, size := range []image.Point{{1, 1}, {1, 9}, {9, 2}, {7, 7}, {19, 12}, {8, stripRows + 9}} {
		for _, a := range everyKind(rng, size) {
			for _, b := range everyKind(rng, size) {
				if got, err := MSE(a, b); err != nil || math.Abs(got-slowMSE(a, b)) > 1e-9 {
					t.Errorf("%v %T %T: MSE %g, %v; want %g", size, a, b, got, err, slowMSE(a, b))
				}
				if got, err := SSIM(a, b); err != nil || math.Abs(got-slowSSIM(a, b)) > 1e-9 {
					t.Errorf("%v %T %T: SSIM %g, %v; want %g", size, a, b, got, err, slowSSIM(a, b))
				}
			}
		}
	}
}

func TestExtremes(t *testing.T) {
	black, white := image.NewGray(image.Rect(0, 0, 600, 600)), image.NewGray(image.Rect(0, 0, 600, 600))
	draw.Draw(white, white.Rect, image.White, image.Point{}, draw.Src)
	if psnr, _ := PSNR(black, white); psnr != 0 {
		t.Errorf("black against white: %g dB", psnr)
	}
	if psnr, _ := PSNR(white, white); !math.IsInf(psnr, 1) {
		t.Errorf("equal pictures: %g dB", psnr)
	}
	if ssim, _ := SSIM(white, white); ssim != 1 {
		t.Errorf("equal pictures: SSIM %g", ssim)
	}
}

func TestSixteenBitsAreKept(t *testing.T) {
	a, b := image.NewGray16(image.Rect(0, 0, 1, 1)), image.NewGray16(image.Rect(0, 0, 1, 1))
	for difference, want := range map[uint16]float64{1: 96.33, 0xffff: 0} {
		b.SetGray16(0, 0, color.Gray16{Y: difference})
		if psnr, _ := PSNR(a, b); math.Abs(psnr-want) > 0.01 {
			t.Errorf("samples %d apart: %g dB, want %g", difference, psnr, want)
		}
	}
}

func TestUnfitPictures(t *testing.T) {
	gray := func(w, h int) image.Image { return image.NewGray(image.Rect(0, 0, w, h)) }
	for want, pictures := range map[string][2]image.Image{
		"3×2 and 4×2": {gray(3, 2), gray(4, 2)},
		"rotated":     {gray(3, 2), gray(2, 3)},
		"empty":       {gray(0, 2), gray(0, 2)},
		"missing":     {gray(1, 1), nil},
	} {
		for _, metric := range []func(a, b image.Image) (float64, error){MSE, PSNR, SSIM, MSSSIM} {
			if _, err := metric(pictures[0], pictures[1]); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}

func benchmarkAgainst(b *testing.B, fast, literal func()) {
	start := time.Now()
	literal()
	slow := time.Since(start)
	b.ReportAllocs()
	for b.Loop() {
		fast()
	}
	b.ReportMetric(slow.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "×literal")
}

// Samples times 16, under a peak times 16, must measure as they did.
func TestPeakScalesEveryMeasure(t *testing.T) {
	bounds, random := image.Rect(0, 0, 41, 33), rand.New(rand.NewPCG(1, 2))
	var narrow [2]*image.Gray
	var deep [2]*image.Gray16
	for i := range 2 {
		narrow[i], deep[i] = image.NewGray(bounds), image.NewGray16(bounds)
		for j := range narrow[i].Pix {
			narrow[i].Pix[j] = uint8(j%41*5 + random.IntN(40))
			deep[i].SetGray16(j%41, j/41, color.Gray16{Y: 16 * uint16(narrow[i].Pix[j])})
		}
	}
	for i, measure := range []func(Peak, image.Image, image.Image) (float64, error){Peak.PSNR, Peak.MSE, Peak.SSIM, Peak.MSSSIM} {
		want, _ := measure(0, narrow[0], narrow[1])
		if got, err := measure(16*255, deep[0], deep[1]); err != nil || math.Abs(got-want) > 1e-5 {
			t.Errorf("measure %d is %v, %v; want %v", i, got, err, want)
		}
		_, tooHigh := measure(256, narrow[0], narrow[1])
		if _, mixed := measure(255, narrow[0], deep[1]); tooHigh == nil || mixed == nil {
			t.Errorf("measure %d: the errors are %v and %v", i, tooHigh, mixed)
		}
	}
}
