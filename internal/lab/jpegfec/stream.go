package jpegfec

import (
	"context"
	"image"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// The stream is each tile's scan behind a marker: 0xff, then the tile's number
// in two groups of 7 bits, the first with its top bit set. JPEG's own restart
// markers count only to 8, which would not bridge a lost LDPC block.
const (
	markerBytes = 3
	mostTiles   = 1 << 14
)

func appendTile(stream []byte, number int, scan []byte) []byte {
	return append(append(stream, 0xff, 0x80|byte(number>>7), byte(number&0x7f)), scan...)
}

// markerAt is never true inside a sound scan, where a zero follows each 0xff.
func markerAt(stream []byte, at int) (number int, ok bool) {
	if stream[at] != 0xff || at+markerBytes > len(stream) || stream[at+1] < 0x80 || stream[at+2] >= 0x80 {
		return 0, false
	}
	return int(stream[at+1]&0x7f)<<7 | int(stream[at+2]), true
}

// fill sets Quality and Finer as high as room allows, and returns the stream.
// That is longer than room if even the lowest quality is.
func (h *header) fill(ctx context.Context, m image.Image, tiles []image.Rectangle, room int) ([]byte, error) {
	var chosen, finer [][]byte
	for low, high := 1, bestQuality; low <= high; {
		quality := (low + high) / 2
		scans, err := encodeTiles(ctx, m, tiles, quality)
		if err != nil {
			return nil, err
		}
		if streamBytes(scans) <= room || quality == 1 {
			h.Quality, chosen = uint8(quality), scans
			low = quality + 1
		} else {
			finer, high = scans, quality-1
		}
	}
	// A whole step of quality is coarse, so as many tiles as fit take the next one.
	spare := room - streamBytes(chosen)
	for i, scan := range finer {
		if spare -= len(scan) - len(chosen[i]); spare < 0 {
			break
		}
		chosen[i] = scan
		h.Finer++
	}
	var stream []byte
	for i, scan := range chosen {
		stream = appendTile(stream, i, scan)
	}
	return stream, nil
}

func encodeTiles(ctx context.Context, m image.Image, tiles []image.Rectangle, quality int) ([][]byte, error) {
	scans := make([][]byte, len(tiles))
	return scans, parallel.Try(ctx, len(tiles), func(i int) error {
		parts, err := encodeJPEG(color.Copy(m, tiles[i]), quality)
		scans[i] = parts.scan
		return err
	})
}

func streamBytes(scans [][]byte) int {
	total := 0
	for _, scan := range scans {
		total += markerBytes + len(scan)
	}
	return total
}

// findScans returns each tile's scan as far as it lies outside lost, or nil.
func findScans(stream []byte, lost []signal.Span, count int) [][]byte {
	scans := make([][]byte, count)
	from := 0
	for _, gap := range append(slices.Clone(lost), signal.Span{From: len(stream)}) {
		collectScans(scans, stream[from:gap.From])
		from = gap.To
	}
	return scans
}

func collectScans(scans [][]byte, stream []byte) {
	previous, current, start := -1, -1, 0
	keep := func(end int) {
		// Where noise has changed a number, the tile that comes in its turn wins.
		if current >= 0 && (scans[current] == nil || current == previous+1) {
			scans[current] = stream[start:end]
		}
	}
	for at := range stream {
		if number, ok := markerAt(stream, at); ok && number < len(scans) {
			keep(at)
			previous, current, start = current, number, at+markerBytes
		}
	}
	keep(len(stream))
}
