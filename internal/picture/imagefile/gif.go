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

// openGIF reads the first frame on its canvas, of which it may cover only a part.
func openGIF(src source, h *header) (decoder, error) {
	place, more := firstFrame(src.stream())
	if more {
		h.note(noticeAnimation)
	}
	// The canvas is grown to hold the frame, as browsers grow it.
	screen := gifPoint(src.at(6, 4))
	h.width, h.height, h.pixelsPerByte = max(screen.X, place.Max.X), max(screen.Y, place.Max.Y), lzwRatio
	_, err := gif.DecodeConfig(src.stream())
	return func() (image.Image, error) {
		start := binary.LittleEndian.AppendUint32(src.at(0, 6), uint32(h.width)|uint32(h.height)<<16)
		frame, err := gif.Decode(io.MultiReader(bytes.NewReader(start), src.slice(int64(len(start)), src.size).stream()))
		if err != nil {
			return nil, err
		}
		return h.onCanvas(frame, place), nil
	}, err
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

func gifPoint(data []byte) image.Point {
	return image.Pt(int(binary.LittleEndian.Uint16(data)), int(binary.LittleEndian.Uint16(data[2:])))
}

// onCanvas puts an animation's frame in its place, with nothing around it.
func (h *header) onCanvas(frame image.Image, place image.Rectangle) image.Image {
	canvas := image.Rect(0, 0, h.width, h.height)
	if place == canvas {
		return frame
	}
	m := image.NewNRGBA(canvas)
	draw.Draw(m, place, frame, frame.Bounds().Min, draw.Src)
	return m
}
