package paperflc

import (
	"image"
	"math"
	"os"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/metrics"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestItHasTheQualityOfFLCOnAnyPicture(t *testing.T) {
	flc := must(scheme.All.Find("flc"))
	photo := must(imagefile.Decode(must(os.ReadFile("../../../samples/chelsea.png")), 0)).Image
	odd := imagefile.Crop(photo, image.Rect(150, 60, 311, 187))
	for _, m := range []image.Image{odd, imagefile.Gray(odd), imagefile.Crop(photo, image.Rect(0, 0, 1, 1)), image.NewGray(image.Rect(0, 0, 40, 1))} {
		psnr := func(s *format.Scheme) float64 {
			file := must(s.Encode(t.Context(), m, s.Defaults()))
			return min(60, must(metrics.PSNR(m, must(s.Decode(t.Context(), file.Signal, format.DecodeOptions{Plain: true})).Image)))
		}
		if got, want := psnr(Scheme), psnr(flc); math.Abs(got-want) > 0.05 {
			t.Errorf("%v: %.2f dB, and flc has %.2f", m.Bounds(), got, want)
		}
	}
}

func TestItsWordsTakeThePapersRateAndMayBeCutOff(t *testing.T) {
	file := must(Scheme.Encode(t.Context(), image.NewGray(image.Rect(0, 0, 128, 128)), Scheme.Defaults()))
	if bpp := float64(file.Info.Parts[1].Bits+file.Info.Parts[2].Bits) / (128 * 128); bpp != 6.1875 {
		t.Errorf("the words take %g bpp", bpp)
	}
	for share, opens := range map[int]bool{0: false, 1: false, 50: true} {
		if _, err := Scheme.Decode(t.Context(), signal.Bits(file.Signal.Stored()[:file.Info.Bytes*share/100]), format.DecodeOptions{}); (err == nil) != opens {
			t.Errorf("%d %% of the file: %v", share, err)
		}
	}
}
