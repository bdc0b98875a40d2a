package viewer

// The pictures here are those of imagefile and codec: an *image.Gray or an
// opaque *image.RGBA with its origin at (0, 0).

import (
	"image"
	stdcolor "image/color"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/wavelet"
)

// The sizes, in grey levels, that take the last colour of a ramp.
const (
	hottestError    = 128
	brightestDetail = 32
)

// heatStops grow in lightness, so that the map also reads without colour vision.
var heatStops = [][3]int{{0, 0, 8}, {80, 20, 110}, {190, 55, 80}, {250, 140, 10}, {255, 255, 180}}

// rampStep places a size on a ramp of 256 steps. The root keeps small sizes visible.
func rampStep(size, full float32) uint8 {
	return uint8(255*math.Sqrt(min(math.Abs(float64(size/full)), 1)) + 0.5)
}

// heatMap colours a picture of ramp steps.
func heatMap(steps *image.Gray) *image.Paletted {
	palette := make(stdcolor.Palette, 256)
	for step := range palette {
		at := step * (len(heatStops) - 1)
		stop := min(at/255, len(heatStops)-2)
		from, to, share := heatStops[stop], heatStops[stop+1], at-255*stop
		mix := func(c int) uint8 { return uint8(from[c] + (to[c]-from[c])*share/255) }
		palette[step] = stdcolor.RGBA{mix(0), mix(1), mix(2), 255}
	}
	return &image.Paletted{Pix: steps.Pix, Stride: steps.Stride, Rect: steps.Rect, Palette: palette}
}

// errorMap shows at each pixel the largest difference in any channel.
func errorMap(m, reference image.Image) image.Image {
	var stepOf [256]uint8
	for difference := range stepOf {
		stepOf[difference] = rampStep(float32(difference), hottestError)
	}
	a, b := m.(image.RGBA64Image), reference.(image.RGBA64Image)
	steps := image.NewGray(m.Bounds())
	for y := range steps.Rect.Dy() {
		for x := range steps.Rect.Dx() {
			p, q := a.RGBA64At(x, y), b.RGBA64At(x, y)
			steps.Pix[y*steps.Stride+x] = stepOf[max(distance(p.R, q.R), distance(p.G, q.G), distance(p.B, q.B))>>8]
		}
	}
	return heatMap(steps)
}

func distance(a, b uint16) uint16 { return max(a, b) - min(a, b) }

// subbands shows the LF band of m's luma as a picture, and the size of the other coefficients.
func subbands(m image.Image, split wavelet.Transform) (image.Image, []box) {
	return mosaic(lumaPlane(m), split, func(level float32, lowest bool) uint8 {
		if lowest {
			return uint8(min(max(level+128.5, 0), 255))
		}
		return rampStep(level, brightestDetail)
	})
}

// subbandErrors shows in which bands m differs from the reference.
func subbandErrors(m, reference image.Image, split wavelet.Transform) (image.Image, []box) {
	difference := lumaPlane(m)
	for i, sample := range lumaPlane(reference).Pix {
		difference.Pix[i] -= sample
	}
	steps, places := mosaic(difference, split, func(level float32, _ bool) uint8 { return rampStep(level, hottestError) })
	return heatMap(steps), places
}

// lumaPlane has mid-grey at zero.
func lumaPlane(m image.Image) wavelet.Plane { return color.YCbCr420.Split(imagefile.Gray(m))[0] }

// mosaic transforms a plane and lays its bands out, LF first and at the top left.
// shade gets each coefficient as the grey levels that it adds to the pixels it covers.
func mosaic(plane wavelet.Plane, split wavelet.Transform, shade func(level float32, lowest bool) uint8) (*image.Gray, []box) {
	split.Forward(plane)
	m := image.NewGray(image.Rect(0, 0, plane.Width, plane.Height))
	var places []box
	for i, band := range split.Bands(plane) {
		left, top := bandStart(plane.Width, band.Level, band.X), bandStart(plane.Height, band.Level, band.Y)
		places = append(places, box{left, top, band.Width, band.Height})
		if band.Width == 0 {
			continue
		}
		scale := 1 / (lowGain(plane.Width, band.Level) * lowGain(plane.Height, band.Level))
		for y := range band.Height {
			for x, coefficient := range band.Row(y) {
				m.Pix[(top+y)*m.Stride+left+x] = shade(coefficient*scale, i == 0)
			}
		}
	}
	return m, places
}

// bandStart follows a band's filters along one axis: the high half lies after the low one.
func bandStart(length, level, filters int) (start int) {
	for bit := level - 1; bit >= 0; bit-- {
		low := (length + 1) / 2
		if filters>>bit&1 == 0 {
			length = low
		} else {
			start, length = start+low, length-low
		}
	}
	return start
}

// lowGain is what so many splits along one axis do to a constant. A single sample is not split.
func lowGain(length, splits int) float32 {
	gain := float32(1)
	for ; splits > 0 && length > 1; splits-- {
		gain, length = gain*math.Sqrt2, (length+1)/2
	}
	return gain
}
