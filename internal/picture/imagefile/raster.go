package imagefile

import (
	"encoding/binary"
	"image"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A raster is the memory of a grey or RGB picture of either depth. The types of package
// image that it stands for have the same fields, and so convert to *image.RGBA.
type raster struct {
	*image.RGBA
	colors      int  // 1, or 3 followed by alpha
	sampleBytes int  // 1, or 2 in big-endian order
	hasAlpha    bool // which is not premultiplied
}

// rasterOf returns the zero raster for other pictures, such as CMYK and paletted ones.
func rasterOf(m image.Image) raster {
	switch m := m.(type) {
	case *image.Gray:
		return raster{(*image.RGBA)(m), 1, 1, false}
	case *image.Gray16:
		return raster{(*image.RGBA)(m), 1, 2, false}
	case *image.RGBA:
		return raster{m, 3, 1, false}
	case *image.NRGBA:
		return raster{(*image.RGBA)(m), 3, 1, true}
	case *image.RGBA64:
		return raster{(*image.RGBA)(m), 3, 2, false}
	case *image.NRGBA64:
		return raster{(*image.RGBA)(m), 3, 2, true}
	}
	return raster{}
}

func newRaster(size image.Point, colors, sampleBytes int) raster {
	r := raster{colors: colors, sampleBytes: sampleBytes}
	stride := size.X * r.pixelBytes()
	r.RGBA = &image.RGBA{Pix: mem.Make[byte](stride * size.Y), Stride: stride, Rect: image.Rectangle{Max: size}}
	return r
}

// image undoes rasterOf.
func (r raster) image() image.Image {
	switch deep := r.sampleBytes == 2; {
	case r.colors == 1 && deep:
		return (*image.Gray16)(r.RGBA)
	case r.colors == 1:
		return (*image.Gray)(r.RGBA)
	case r.hasAlpha && deep:
		return (*image.NRGBA64)(r.RGBA)
	case r.hasAlpha:
		return (*image.NRGBA)(r.RGBA)
	case deep:
		return (*image.RGBA64)(r.RGBA)
	}
	return r.RGBA
}

func (r raster) pixelBytes() int {
	if r.colors == 1 {
		return r.sampleBytes
	}
	return 4 * r.sampleBytes
}

// sample returns one colour of the pixel at an offset.
func (r raster) sample(offset, c int) int {
	if r.sampleBytes == 1 {
		return int(r.Pix[offset+c])
	}
	return int(binary.BigEndian.Uint16(r.Pix[offset+2*c:]))
}

func (r raster) setSample(offset, c int, v uint16) {
	if r.sampleBytes == 1 {
		r.Pix[offset+c] = byte(v)
	} else {
		binary.BigEndian.PutUint16(r.Pix[offset+2*c:], v)
	}
}

// writableRaster returns a picture that is to be written as grey or opaque RGBA, of either depth.
func writableRaster(m image.Image) raster {
	if r := rasterOf(m); r.colors != 0 && (!r.hasAlpha || r.sampleBytes == 2) {
		return r
	}
	return rasterOf(toRGBA(m))
}

// rowBytes is the length of a row without alpha.
func (r raster) rowBytes() int { return r.Rect.Dx() * r.colors * r.sampleBytes }

// packRow copies row y of such a raster as grey or RGB samples.
func (r raster) packRow(row []byte, y int) {
	switch pix := r.Pix[y*r.Stride:]; {
	case r.colors == 1:
		copy(row, pix)
	case r.sampleBytes == 1:
		dropAlpha(row, pix)
	default:
		for ; len(row) >= 6; row, pix = row[6:], pix[8:] {
			*(*[6]byte)(row) = [6]byte(pix)
		}
	}
}

// addAlpha turns all of rgb into opaque RGBA, eight pixels at a time.
func addAlpha(rgba, rgb []byte) {
	const alpha = 0xff000000
	le := binary.LittleEndian
	for ; len(rgb) > 24 && len(rgba) > 32; rgb, rgba = rgb[24:], rgba[32:] {
		le.PutUint32(rgba, le.Uint32(rgb)|alpha)
		le.PutUint32(rgba[4:], le.Uint32(rgb[3:])|alpha)
		le.PutUint32(rgba[8:], le.Uint32(rgb[6:])|alpha)
		le.PutUint32(rgba[12:], le.Uint32(rgb[9:])|alpha)
		le.PutUint32(rgba[16:], le.Uint32(rgb[12:])|alpha)
		le.PutUint32(rgba[20:], le.Uint32(rgb[15:])|alpha)
		le.PutUint32(rgba[24:], le.Uint32(rgb[18:])|alpha)
		le.PutUint32(rgba[28:], le.Uint32(rgb[21:])|alpha)
	}
	for ; len(rgb) >= 3; rgb, rgba = rgb[3:], rgba[4:] {
		rgba[0], rgba[1], rgba[2], rgba[3] = rgb[0], rgb[1], rgb[2], 0xff
	}
}

// dropAlpha fills rgb from RGBA, eight pixels at a time.
func dropAlpha(rgb, rgba []byte) {
	le := binary.LittleEndian
	// Each store spills one byte, which the next one overwrites.
	for ; len(rgb) > 24 && len(rgba) > 32; rgb, rgba = rgb[24:], rgba[32:] {
		le.PutUint32(rgb, le.Uint32(rgba))
		le.PutUint32(rgb[3:], le.Uint32(rgba[4:]))
		le.PutUint32(rgb[6:], le.Uint32(rgba[8:]))
		le.PutUint32(rgb[9:], le.Uint32(rgba[12:]))
		le.PutUint32(rgb[12:], le.Uint32(rgba[16:]))
		le.PutUint32(rgb[15:], le.Uint32(rgba[20:]))
		le.PutUint32(rgb[18:], le.Uint32(rgba[24:]))
		le.PutUint32(rgb[21:], le.Uint32(rgba[28:]))
	}
	for ; len(rgb) >= 3; rgb, rgba = rgb[3:], rgba[4:] {
		rgb[0], rgb[1], rgb[2] = rgba[0], rgba[1], rgba[2]
	}
}
