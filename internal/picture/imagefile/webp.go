package imagefile

import (
	"encoding/binary"
	"errors"
	"image"
	"io"
	"iter"

	"github.com/imgmux/imgmux/internal/picture/imagefile/ycbcr"
	"golang.org/x/image/webp"
)

// A webpFrame is the chunks of a still picture, or of an animation's first frame.
type webpFrame struct {
	kind          string // of the pixels: "VP8 " or "VP8L"
	pixels, alpha source
	cutShort      bool
}

// riffChunks yields each chunk's header and what there is of its body.
func riffChunks(src source) iter.Seq2[[]byte, source] {
	return func(yield func([]byte, source) bool) {
		for offset := int64(0); offset < src.size; {
			start := src.at(offset, 8)
			length := int64(binary.LittleEndian.Uint32(start[4:]))
			if start[0] == 0 || !yield(start, src.slice(offset+8, length)) {
				return
			}
			offset += 8 + length + length%2
		}
	}
}

func openWebP(src source, h *header) (decoder, error) {
	const riffBytes, frameHeaderBytes = 12, 16
	point := func(b []byte) image.Point {
		return image.Pt(int(b[0])|int(b[1])<<8|int(b[2])<<16, int(b[3])|int(b[4])<<8|int(b[5])<<16)
	}
	var f webpFrame
	var canvas, corner image.Point
	var exif, profile source
	frames := 0
	for start, body := range riffChunks(src.slice(riffBytes, src.size)) {
		switch string(start[:4]) {
		case "VP8X":
			canvas = point(body.at(4, 6)).Add(image.Pt(1, 1))
		case "EXIF":
			exif = body
		case "ICCP":
			profile = body
		case "ANMF":
			if frames++; frames == 1 {
				corner = point(body.at(0, 6)).Mul(2)
				for start, body := range riffChunks(body.slice(frameHeaderBytes, body.size)) {
					f.take(start, body)
				}
			}
		default:
			f.take(start, body)
		}
	}
	if f.kind == "" {
		return nil, io.ErrUnexpectedEOF
	}
	config, err := webp.DecodeConfig(f.remux(image.Point{}))
	place := image.Rect(0, 0, config.Width, config.Height).Add(corner)
	if frames == 0 {
		canvas = place.Size()
	} else if frames > 1 {
		h.note(noticeAnimation)
	}
	if err == nil && (place.Empty() || !place.In(image.Rectangle{Max: canvas})) {
		err = errors.New("its first frame does not lie on its canvas")
	}
	h.width, h.height, h.pixelsPerByte = canvas.X, canvas.Y, unboundedRatio
	h.colors.ICC = profile.start(mostMetadataBytes)
	h.setEXIF(exif.start(mostMetadataBytes))
	return func() (image.Image, error) {
		if f.cutShort {
			return nil, io.ErrUnexpectedEOF
		}
		m, err := webp.Decode(f.remux(place.Size()))
		if err != nil {
			return nil, err
		}
		return h.onCanvas(fromLimitedRange(m), place), nil
	}, err
}

func (f *webpFrame) take(start []byte, body source) {
	switch kind := string(start[:4]); {
	case f.kind != "":
	case kind == "ALPH":
		f.alpha = body
	case kind == "VP8 ", kind == "VP8L":
		f.kind, f.pixels, f.cutShort = kind, body, body.size < int64(binary.LittleEndian.Uint32(start[4:]))
	}
}

// remux wraps the pixels in a file of their own: package webp reads no animation,
// and no file whose flags or length are stale. Given their size, it includes alpha.
func (f *webpFrame) remux(size image.Point) io.Reader {
	const hasAlpha = 1 << 4
	le := binary.LittleEndian
	parts, length := make([]source, 1), int64(len("WEBP"))
	add := func(kind string, body source) {
		start := le.AppendUint32([]byte(kind), uint32(body.size))
		parts = append(parts, sourceOf(start), body, sourceOf(make([]byte, body.size%2)))
		length += 8 + body.size + body.size%2
	}
	if f.alpha.size > 0 && f.kind == "VP8 " && size.X > 0 {
		fields := le.AppendUint64([]byte{hasAlpha, 0, 0, 0}, uint64(size.X-1)|uint64(size.Y-1)<<24)
		add("VP8X", sourceOf(fields[:10]))
		add("ALPH", f.alpha)
	}
	add(f.kind, f.pixels)
	parts[0] = sourceOf(append(le.AppendUint32([]byte("RIFF"), uint32(length)), "WEBP"...))
	return concat(parts)
}

// fromLimitedRange converts lossy pictures: their white is 235, which image.YCbCr would show as light grey.
func fromLimitedRange(m image.Image) image.Image {
	switch m := m.(type) {
	case *image.YCbCr:
		return ycbcr.Interleave(m.Rect.Dx(), m.Rect.Dy(), ycbcr.PlanesOf(m), ycbcr.Limited)
	case *image.NYCbCrA:
		planes := ycbcr.PlanesOf(&m.YCbCr)
		planes = append(planes, ycbcr.Plane{Pix: m.A, Stride: m.AStride, H: planes[0].H, V: planes[0].V})
		return (*image.NRGBA)(ycbcr.Interleave(m.Rect.Dx(), m.Rect.Dy(), planes, ycbcr.Limited))
	}
	return m
}
