package imagefile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"math"
	"slices"
)

// writeTIFF writes one uncompressed strip. Package tiff would add alpha to RGB, and cannot state white.
func writeTIFF(w io.Writer, m image.Image, white int, mark mark) error {
	const short, long, rational, headerBytes = 3, 4, 5, 8
	r, be := writableRaster(m), binary.BigEndian
	pixelBytes := int64(r.rowBytes()) * int64(r.Rect.Dy())
	if pixelBytes > math.MaxUint32-1024 {
		return errors.New("the picture is too large to write as TIFF, which holds 4 GiB; use PNG")
	}
	padding := make([]byte, pixelBytes%2) // offsets are even

	// Values of more than four bytes lie between the pixels and the directory.
	var entries, values []byte
	valuesAt := uint32(headerBytes+pixelBytes) + uint32(len(padding))
	add := func(tag, kind uint16, count int, value []byte) {
		entries = be.AppendUint32(be.AppendUint16(be.AppendUint16(entries, tag), kind), uint32(count))
		if len(value) > 4 {
			values, value = append(values, value...), be.AppendUint32(nil, valuesAt+uint32(len(values)))
		}
		entries = append(entries, append(value, 0, 0)[:4]...)
	}
	addShorts := func(tag uint16, count, v int) {
		add(tag, short, count, slices.Repeat(be.AppendUint16(nil, uint16(v)), count))
	}
	addLong := func(tag uint16, v int64) { add(tag, long, 1, be.AppendUint32(nil, uint32(v))) }
	dotsPerInch := be.AppendUint64(nil, 72<<32|1)
	addLong(256, int64(r.Rect.Dx()))          // ImageWidth
	addLong(257, int64(r.Rect.Dy()))          // ImageLength
	addShorts(258, r.colors, 8*r.sampleBytes) // BitsPerSample
	addShorts(259, 1, 1)                      // Compression: none
	addShorts(262, 1, min(r.colors, 2))       // PhotometricInterpretation: BlackIsZero or RGB
	addLong(273, headerBytes)                 // StripOffsets
	addShorts(277, 1, r.colors)               // SamplesPerPixel
	addLong(278, int64(r.Rect.Dy()))          // RowsPerStrip
	addLong(279, pixelBytes)                  // StripByteCounts
	addShorts(281, r.colors, white)           // MaxSampleValue
	add(282, rational, 1, dotsPerInch)        // XResolution
	add(283, rational, 1, dotsPerInch)        // YResolution

	// The buffer keeps its first error for Flush.
	buffer, row := bufio.NewWriterSize(w, 1<<16), make([]byte, r.rowBytes())
	_, _ = buffer.Write(be.AppendUint32([]byte("MM\x00*"), valuesAt+uint32(len(values))))
	for y := range r.Rect.Dy() {
		r.packRow(row, y)
		_, _ = buffer.Write(row)
	}
	count, noNext := be.AppendUint16(nil, uint16(len(entries)/12)), make([]byte, 4)
	_, _ = buffer.Write(slices.Concat(padding, values, count, entries, noNext, []byte(mark.text)))
	return buffer.Flush()
}
