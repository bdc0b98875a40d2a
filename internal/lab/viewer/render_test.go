package viewer

import (
	"image"
	"image/color"
	"image/draw"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/wavelet"
)

func flat(width, height int, level uint8) *image.Gray {
	return &image.Gray{Pix: slices.Repeat([]uint8{level}, width*height), Stride: width, Rect: image.Rect(0, 0, width, height)}
}

func TestErrorMapFollowsItsLegend(t *testing.T) {
	reference := flat(6, 1, 200)
	m := image.NewRGBA(reference.Rect)
	draw.Draw(m, m.Rect, reference, image.Point{}, draw.Src)
	for x, difference := range []uint8{0, 8, 32, 72, 128, 200} {
		m.Pix[4*x+x%3] -= difference
	}
	shown := errorMap(m, reference)
	for x := range 6 {
		got, want := shown.At(x, 0).(color.RGBA), heatStops[min(x, 4)]
		for c, level := range []uint8{got.R, got.G, got.B} {
			if off := int(level) - want[c]; off < -2 || off > 2 {
				t.Errorf("pixel %d is %v, want %v", x, got, want)
			}
		}
	}
}

func TestSubbandsTileThePictureAndKeepItsBrightness(t *testing.T) {
	for _, size := range []image.Point{{64, 64}, {37, 21}, {1, 9}, {3, 2}, {1, 1}} {
		for _, split := range []wavelet.Transform{{Levels: 2, Packet: true}, {Levels: 3, Packet: true}, {Levels: 4}} {
			m, places := subbands(flat(size.X, size.Y, 100), split)
			covered := map[image.Point]int{}
			for i, place := range places {
				for at := range place[2] * place[3] {
					point := image.Pt(place[0]+at%place[2], place[1]+at/place[2])
					covered[point]++
					level := m.(*image.Gray).GrayAt(point.X, point.Y).Y
					if !point.In(m.Bounds()) || covered[point] > 1 || i == 0 && level != 100 || i > 0 && level > 1 {
						t.Fatalf("%v, %+v: band %d has %d at %v, covered %d times", size, split, i, level, point, covered[point])
					}
				}
			}
			if len(covered) != size.X*size.Y {
				t.Errorf("%v, %+v: the bands cover %d pixels", size, split, len(covered))
			}
		}
	}
}

func TestSubbandErrorsShowWhereTheErrorIs(t *testing.T) {
	reference, striped := flat(16, 16, 100), flat(16, 16, 100)
	for i := range striped.Pix {
		striped.Pix[i] += uint8(40*(i%2) - 20)
	}
	for wantHot, m := range []*image.Gray{flat(16, 16, 120), striped} { // LL, then HL
		shown, places := subbandErrors(m, reference, wavelet.Transform{Levels: 1})
		for band, place := range places {
			step := shown.(*image.Paletted).ColorIndexAt(place[0]+4, place[1]+4)
			if (step > 50) != (band == wantHot) {
				t.Errorf("an error in band %d shows as step %d in band %d", wantHot, step, band)
			}
		}
	}
}
