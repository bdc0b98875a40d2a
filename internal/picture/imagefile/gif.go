package imagefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"image"
	"image/draw"
	"image/gif"
	"io"
)

func inspectGIF(src source) (header, error) {
	place, more := firstFrame(src.stream())
	canvas := gifCanvas(src, place)
	h := header{width: canvas.Dx(), height: canvas.Dy(), pixelsPerByte: lzwRatio}
	if more {
		h.note(noticeAnimation)
	}
	_, err := gif.DecodeConfig(src.stream())
	return h, err
}

// firstFrame steps over the blocks of a GIF without decoding them.
func firstFrame(r *bufio.Reader) (place image.Rectangle, more bool) {
	const extension, frame = '!', ','
	next := func(skip int) byte { // 0 at the end of the file, which ends every loop
		_, _ = r.Discard(skip)
		b, _ := r.ReadByte()
		return b
	}
	paletteBytes := func(flags byte) int { return int(flags>>7) * 3 << (flags&7 + 1) }

	skip := paletteBytes(next(10)) + 2
	for seenFrame := false; ; skip = 0 {
		switch next(skip) {
		case extension:
			next(0)
		case frame:
			if seenFrame {
				return place, true
			}
			seenFrame = true
			if fields, err := r.Peek(8); err == nil {
				place = image.Rectangle{Max: gifPoint(fields[4:])}.Add(gifPoint(fields))
			}
			next(paletteBytes(next(8)))
		default:
			return place, false
		}
		for length := next(0); length != 0; {
			length = next(int(length))
		}
	}
}

// gifCanvas returns the canvas, grown to hold the first frame as browsers grow it.
func gifCanvas(src source, frame image.Rectangle) image.Rectangle {
	screen := gifPoint(src.at(6, 4))
	return image.Rect(0, 0, max(screen.X, frame.Max.X), max(screen.Y, frame.Max.Y))
}

func gifPoint(data []byte) image.Point {
	return image.Pt(int(binary.LittleEndian.Uint16(data)), int(binary.LittleEndian.Uint16(data[2:])))
}

// decodeGIF returns the first frame on its canvas, of which it may cover only a part.
func decodeGIF(src source, _ *header) (image.Image, error) {
	place, _ := firstFrame(src.stream())
	canvas := gifCanvas(src, place)
	start := binary.LittleEndian.AppendUint32(src.at(0, 6), uint32(canvas.Dx())|uint32(canvas.Dy())<<16)
	frame, err := gif.Decode(io.MultiReader(bytes.NewReader(start), src.slice(int64(len(start)), src.size).stream()))
	if err != nil {
		return nil, err
	}
	return onCanvas(frame, place, canvas), nil
}

// onCanvas puts an animation's frame in its place, with nothing around it.
func onCanvas(frame image.Image, place, canvas image.Rectangle) image.Image {
	if place == canvas {
		return frame
	}
	m := image.NewRGBA(canvas)
	draw.Draw(m, place, frame, frame.Bounds().Min, draw.Src)
	return m
}
