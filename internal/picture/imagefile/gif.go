package imagefile

import (
	"bufio"
	"image"
	"image/draw"
	"image/gif"
)

func inspectGIF(src source) (header, error) {
	h := header{pixelsPerByte: lzwRatio}
	if hasSecondFrame(src.stream()) {
		h.notices = []string{noticeAnimation}
	}
	err := h.readSize(gif.DecodeConfig, src.stream())
	return h, err
}

// hasSecondFrame steps over the blocks of a GIF without decoding them.
func hasSecondFrame(r *bufio.Reader) bool {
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
				return true
			}
			seenFrame = true
			next(paletteBytes(next(8)))
		default:
			return false
		}
		for length := next(0); length != 0; {
			length = next(int(length))
		}
	}
}

// decodeGIF returns the first frame on its canvas, of which it may cover only a part.
func decodeGIF(src source) (image.Image, error) {
	config, err := gif.DecodeConfig(src.stream())
	if err != nil {
		return nil, err
	}
	frame, err := gif.Decode(src.stream())
	bounds := image.Rect(0, 0, config.Width, config.Height)
	if err != nil || frame.Bounds() == bounds {
		return frame, err
	}
	canvas := image.NewRGBA(bounds)
	draw.Draw(canvas, frame.Bounds(), frame, frame.Bounds().Min, draw.Src)
	return canvas, nil
}
