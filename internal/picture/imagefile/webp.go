package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"iter"

	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
	"github.com/imgmux/imgmux/internal/picture/imagefile/ycbcr"
	"github.com/imgmux/imgmux/internal/picture/srgb"
	"golang.org/x/image/webp"
)

// A webpFile is the chunks of a still picture, or of an animation's first frame.
type webpFile struct {
	canvas            image.Point // 0×0 in the simple form
	corner            image.Point // of the frame
	frames            int
	kind              string // of the pixels: "VP8 " or "VP8L"
	pixels, alpha     source
	exif, profile     source
	pixelsAreCutShort bool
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

func readWebP(src source) (webpFile, error) {
	const riffBytes, frameHeaderBytes = 12, 16
	point := func(b []byte) image.Point {
		return image.Pt(int(b[0])|int(b[1])<<8|int(b[2])<<16, int(b[3])|int(b[4])<<8|int(b[5])<<16)
	}
	var f webpFile
	for start, body := range riffChunks(src.slice(riffBytes, src.size)) {
		switch string(start[:4]) {
		case "VP8X":
			f.canvas = point(body.at(4, 6)).Add(image.Pt(1, 1))
		case "EXIF":
			f.exif = body
		case "ICCP":
			f.profile = body
		case "ANMF":
			if f.frames++; f.frames == 1 {
				f.corner = point(body.at(0, 6)).Mul(2)
				for start, body := range riffChunks(body.slice(frameHeaderBytes, body.size)) {
					f.takePixels(start, body)
				}
			}
		default:
			f.takePixels(start, body)
		}
	}
	if f.kind == "" || f.pixelsAreCutShort {
		return f, io.ErrUnexpectedEOF
	}
	return f, nil
}

func (f *webpFile) takePixels(start []byte, body source) {
	switch kind := string(start[:4]); {
	case f.kind != "":
	case kind == "ALPH":
		f.alpha = body
	case kind == "VP8 ", kind == "VP8L":
		f.kind, f.pixels, f.pixelsAreCutShort = kind, body, body.size < int64(binary.LittleEndian.Uint32(start[4:]))
	}
}

// remux wraps the pixels in a file of their own: package webp reads no animation,
// and no file whose flags or length are stale. Given their size, it includes alpha.
func (f webpFile) remux(size image.Point) io.Reader {
	const hasAlpha = 1 << 4
	le := binary.LittleEndian
	parts, length := []io.Reader{nil}, int64(len("WEBP"))
	add := func(kind string, body source) {
		start := le.AppendUint32([]byte(kind), uint32(body.size))
		parts = append(parts, bytes.NewReader(start), body.stream(), bytes.NewReader(make([]byte, body.size%2)))
		length += 8 + body.size + body.size%2
	}
	if f.alpha.size > 0 && f.kind == "VP8 " && size.X > 0 {
		fields := le.AppendUint64([]byte{hasAlpha, 0, 0, 0}, uint64(size.X-1)|uint64(size.Y-1)<<24)
		add("VP8X", sourceOf(fields[:10]))
		add("ALPH", f.alpha)
	}
	add(f.kind, f.pixels)
	parts[0] = bytes.NewReader(append(le.AppendUint32([]byte("RIFF"), uint32(length)), "WEBP"...))
	return io.MultiReader(parts...)
}

// bounds returns the canvas and the place of the pixels on it.
func (f webpFile) bounds() (canvas, frame image.Rectangle, err error) {
	config, err := webp.DecodeConfig(f.remux(image.Point{}))
	frame = image.Rect(0, 0, config.Width, config.Height).Add(f.corner)
	if canvas = (image.Rectangle{Max: f.canvas}); f.frames == 0 {
		canvas = frame
	}
	if err == nil && (frame.Empty() || !frame.In(canvas)) {
		err = errors.New("its first frame does not lie on its canvas")
	}
	return canvas, frame, err
}

func inspectWebP(src source) (header, error) {
	f, err := readWebP(src)
	if err != nil && f.kind == "" { // else this may be the start of a stream, whose size matters
		return header{}, err
	}
	canvas, _, err := f.bounds()
	h := header{
		width: canvas.Dx(), height: canvas.Dy(), pixelsPerByte: unboundedRatio,
		orientation: tifffile.Orientation(f.exif.metadata()), colors: srgb.Source{ICC: f.profile.metadata()},
	}
	if f.frames > 1 {
		h.note(noticeAnimation)
	}
	return h, err
}

func decodeWebP(src source, _ *header) (image.Image, error) {
	f, err := readWebP(src)
	if err != nil {
		return nil, err
	}
	canvas, frame, err := f.bounds()
	if err != nil {
		return nil, err
	}
	m, err := webp.Decode(f.remux(frame.Size()))
	if err != nil {
		return nil, err
	}
	return onCanvas(fromLimitedRange(m), frame, canvas), nil
}

// fromLimitedRange converts lossy pictures: their white is 235, which image.YCbCr would show as light grey.
func fromLimitedRange(m image.Image) image.Image {
	switch m := m.(type) {
	case *image.YCbCr:
		return opaque{ycbcr.ToRGBA(m, ycbcr.Limited)}
	case *image.NYCbCrA:
		rgb := (*image.NRGBA)(ycbcr.ToRGBA(&m.YCbCr, ycbcr.Limited))
		for y := range rgb.Rect.Dy() {
			row := rgb.Pix[y*rgb.Stride:]
			for x, alpha := range m.A[y*m.AStride:][:rgb.Rect.Dx()] {
				row[4*x+3] = alpha
			}
		}
		return rgb
	}
	return m
}
