package planes_test

import (
	"image"
	"image/color"
	"image/draw"
	"testing"

	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/wavelet"
	"github.com/imgmux/imgmux/wavelet/planes"
)

func TestJoinUndoesSplit(t *testing.T) {
	for shade, count := range map[color.Color]int{color.Gray{Y: 7}: 1, color.RGBA{R: 200, G: 30, B: 90, A: 255}: 3} {
		m := image.NewNRGBA(image.Rect(-2, 5, 3, 8))
		draw.Draw(m, m.Rect, image.NewUniform(shade), image.Point{}, draw.Src)
		split := planes.Split(m)
		for i := range split {
			split[i].Stride = 0
		}
		if mse := must(metrics.MSE(m, must(planes.Join(split)))); len(split) != count || mse != 0 {
			t.Errorf("%v: %d planes, and an error of %g", shade, len(split), mse)
		}
	}
}

func TestJoinRefusesWhatIsNoPicture(t *testing.T) {
	p := wavelet.NewPlane(4, 4)
	for name, bad := range map[string][]wavelet.Plane{
		"none": nil, "two": {p, p}, "full chroma": {p, p, p}, "empty": {{}}, "short": {{Pix: p.Pix[:15], Width: 4, Height: 4}},
	} {
		if _, err := planes.Join(bad); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
