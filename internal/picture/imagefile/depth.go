package imagefile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/picture/color"
)

// top is the largest sample that the raster's type can hold.
func (r raster) top() int {
	if r.sampleBytes == 2 {
		return math.MaxUint16
	}
	return math.MaxUint8
}

// whiteOf returns white, or for 0 the largest sample of m's type.
func whiteOf(m image.Image, white int) int { return cmp.Or(white, rasterOf(m).top()) }

// Rescale returns a picture of this package with white made the largest sample of its type,
// as viewers and package image take it. It leaves m as it is.
func Rescale(m image.Image, white int) image.Image {
	if whiteOf(m, white) == rasterOf(m).top() {
		return m
	}
	m = Crop(m, image.Rectangle{Max: m.Bounds().Size()})
	rasterOf(m).stretch(0, float64(white))
	return m
}

// EightBit is [Rescale] that also rounds to an *image.Gray or an *image.RGBA.
func EightBit(m image.Image, white int) image.Image {
	if m = Rescale(m, white); rasterOf(m).sampleBytes == 2 {
		return color.Flatten(m)
	}
	return m
}

// Luma is [Gray] at the picture's own depth.
func Luma(m image.Image) image.Image { return color.NormalizeDeep(m, true) }

// flattenDeep lays a 16-bit picture on white in place, and makes it grey if all its pixels are.
func flattenDeep(r raster, white int, keepColor bool) image.Image {
	be, isColor := binary.BigEndian, keepColor
	for p := r.Pix; r.colors == 3 && len(p) >= 8; p = p[8:] {
		if alpha := uint32(be.Uint16(p[6:])); alpha != math.MaxUint16 {
			for c := 0; c < 6; c += 2 {
				be.PutUint16(p[c:], uint16((uint32(be.Uint16(p[c:]))*alpha+uint32(white)*(0xffff-alpha)+0x7fff)/0xffff))
			}
			p[6], p[7] = 0xff, 0xff
		}
		isColor = isColor || !bytes.Equal(p[:4], p[2:6])
	}
	if r.hasAlpha = false; isColor {
		return r.image()
	}
	return Luma(r.image())
}

// takeStatedWhite believes the white that one of our own PNG or TIFF files states,
// unless another program has since changed the depth or brightened the samples.
func (raw *Raw) takeStatedWhite() {
	r, white := rasterOf(raw.image), raw.statedWhite
	if white <= 0 || white >= r.top() || r.colors == 0 || raw.Deep() != (white > math.MaxUint8) {
		return
	}
	for offset := 0; offset < len(r.Pix); offset += r.pixelBytes() {
		for c := range r.colors {
			if r.sample(offset, c) > white {
				return
			}
		}
	}
	raw.white = white
}
