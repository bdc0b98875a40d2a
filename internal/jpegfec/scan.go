package jpegfec

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"slices"
	"sort"
)

// JPEG's markers, each after a byte 0xff.
const (
	startOfFrame = 0xc0
	endOfImage   = 0xd9
	startOfScan  = 0xda
)

// bestScan returns the highest quality whose scan fits room, or else the lowest.
func bestScan(ctx context.Context, m image.Image, room int) (quality int, scan []byte, err error) {
	for low, high := 1, bestQuality; low <= high; {
		if err := ctx.Err(); err != nil {
			return 0, nil, err
		}
		middle := (low + high) / 2
		parts, err := encodeJPEG(m, middle)
		if err != nil {
			return 0, nil, err
		}
		fits := len(parts.scan) <= room
		if fits || middle == 1 {
			quality, scan = middle, parts.scan
		}
		if fits {
			low = middle + 1
		} else {
			high = middle - 1
		}
	}
	return quality, scan, nil
}

// jpegParts is a JPEG without its end marker.
type jpegParts struct {
	tables, scan []byte
	size         []byte // within tables: the height and the width
}

func encodeJPEG(m image.Image, quality int) (jpegParts, error) {
	var buffer bytes.Buffer
	if err := jpeg.Encode(&buffer, m, &jpeg.Options{Quality: quality}); err != nil {
		return jpegParts{}, err
	}
	file := buffer.Bytes()
	var size []byte
	for at := 2; at+4 < len(file); {
		marker, next := file[at+1], at+2+int(binary.BigEndian.Uint16(file[at+2:]))
		switch marker {
		case startOfFrame:
			size = file[at+5:][:4]
		case startOfScan:
			return jpegParts{file[:next], file[next : len(file)-2], size}, nil
		}
		at = next
	}
	return jpegParts{}, errors.New("image/jpeg wrote no scan")
}

// decodeTop returns as many rows of blocks as scan holds, or nil for none.
// Package jpeg gives all or nothing, so it is told ever different heights.
func decodeTop(ctx context.Context, h header, scan []byte) (image.Image, error) {
	parts, err := encodeJPEG(newCanvas(h.Color, image.Pt(1, 1)), int(h.Quality))
	if err != nil {
		return nil, err
	}
	tail := append(withoutMarkers(scan), 0xff, endOfImage)
	var top image.Image
	decodes := func(height int) bool {
		if ctx.Err() != nil {
			return false
		}
		binary.BigEndian.PutUint16(parts.size, uint16(height))
		binary.BigEndian.PutUint16(parts.size[2:], h.Width)
		m, err := jpeg.Decode(bytes.NewReader(slices.Concat(parts.tables, tail)))
		if err == nil {
			top = m
		}
		return err == nil
	}
	const blockSide = 8
	if !decodes(int(h.Height)) {
		// The last height that decodes is the greatest, and leaves its picture in top.
		sort.Search((int(h.Height)-1)/blockSide, func(i int) bool { return !decodes((i + 1) * blockSide) })
	}
	return top, ctx.Err()
}

// withoutMarkers restores the zero that follows each 0xff of a scan. A cut, or
// an error where there is no parity, would otherwise read as a marker.
func withoutMarkers(scan []byte) []byte {
	scan = slices.Clone(scan)
	for i := 1; i < len(scan); i++ {
		if scan[i-1] == 0xff {
			scan[i] = 0
		}
	}
	if bytes.HasSuffix(scan, []byte{0xff}) {
		scan = append(scan, 0)
	}
	return scan
}

func newCanvas(inColor bool, size image.Point) draw.Image {
	if inColor {
		return image.NewRGBA(image.Rectangle{Max: size})
	}
	return image.NewGray(image.Rectangle{Max: size})
}

func onMidGray(h header, top image.Image) image.Image {
	canvas := newCanvas(h.Color, h.size())
	if gray, ok := top.(*image.Gray); ok { // package draw has no fast path to grey
		out := canvas.(*image.Gray)
		for y := range gray.Rect.Dy() {
			copy(out.Pix[y*out.Stride:][:out.Stride], gray.Pix[y*gray.Stride:])
		}
	} else {
		draw.Draw(canvas, top.Bounds(), top, image.Point{}, draw.Src)
	}
	rest := image.Rect(0, top.Bounds().Dy(), int(h.Width), int(h.Height))
	draw.Draw(canvas, rest, image.NewUniform(color.Gray{128}), image.Point{}, draw.Src)
	return canvas
}
