package tifffile

import (
	"encoding/binary"
	"io"
	"slices"
)

// Tags of TIFF 6.0 and its supplements, which EXIF shares.
const (
	tagSubfileType     = 254
	tagOldSubfileType  = 255
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagStripOffsets    = 273
	tagOrientation     = 274
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripBytes      = 279
	tagMaxSampleValue  = 281
	tagPlanar          = 284
	tagGroup3Options   = 292
	tagPredictor       = 317
	tagColorMap        = 320
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileBytes       = 325
	tagSubIFDs         = 330
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagJPEGTables      = 347
	tagEXIF            = 34665
	tagGeoKeys         = 34735
	tagProfile         = 34675
	tagGDALNoData      = 42113
	tagDNGVersion      = 50706
)

// integerBytes gives the size of the field types that hold integers, text or plain bytes.
var integerBytes = map[uint16]int64{1: 1, 2: 1, 3: 2, 4: 4, 6: 1, 7: 1, 8: 2, 9: 4, 13: 4}

// A field says where the values of a tag lie, which is within the file.
type field struct{ offset, count, size int64 }

// A directory is an IFD, which describes one picture of a file.
type directory struct {
	file   *io.SectionReader
	order  binary.ByteOrder
	fields map[uint16]field
	next   int64
	cut    bool // the file ends before the values of a tag that describes the pixels
}

func firstDirectory(file *io.SectionReader) (directory, error) {
	start := make([]byte, 8)
	if _, err := file.ReadAt(start, 0); err != nil {
		return directory{}, err
	}
	d := directory{file: file, order: binary.LittleEndian}
	if start[0] == 'M' {
		d.order = binary.BigEndian
	}
	return d.readAt(int64(d.order.Uint32(start[4:])))
}

// readAt reads another directory of the same file. With an error, it returns the fields that are whole.
func (d directory) readAt(offset int64) (directory, error) {
	const entryBytes, mostEntries = 12, 4096
	d.fields, d.next, d.cut = map[uint16]field{}, 0, false
	word := make([]byte, 4)
	if _, err := d.file.ReadAt(word[:2], offset); err != nil {
		return d, err
	}
	entries := make([]byte, entryBytes*min(int(d.order.Uint16(word)), mostEntries))
	n, err := d.file.ReadAt(entries, offset+2)
	for at := 0; at+entryBytes <= n; at += entryBytes {
		entry := entries[at:]
		f := field{offset + 2 + int64(at) + 8, int64(d.order.Uint32(entry[4:])), integerBytes[d.order.Uint16(entry[2:])]}
		if f.count*f.size > 4 {
			f.offset = int64(d.order.Uint32(entry[8:]))
		}
		if f.count*f.size > 0 && f.offset+f.count*f.size <= d.file.Size() {
			d.fields[d.order.Uint16(entry)] = f
		} else if f.count*f.size > 0 && d.order.Uint16(entry) <= tagSampleFormat {
			d.cut = true
		}
	}
	if n, _ := d.file.ReadAt(word, offset+2+int64(len(entries))); n == len(word) {
		d.next = int64(d.order.Uint32(word))
	}
	return d, err
}

func (d directory) has(tag uint16) bool { return d.fields[tag].count > 0 }

// bytes returns the start of a tag's data, up to most values.
func (d directory) bytes(tag uint16, most int) []byte {
	f := d.fields[tag]
	data := make([]byte, min(f.count, int64(most))*f.size)
	n, _ := d.file.ReadAt(data, f.offset)
	return data[:n]
}

// values returns up to most of a tag's values.
func (d directory) values(tag uint16, most int) (values []uint32) {
	size := int(d.fields[tag].size)
	for data := d.bytes(tag, most); size > 0 && len(data) >= size; data = data[size:] {
		switch size {
		case 1:
			values = append(values, uint32(data[0]))
		case 2:
			values = append(values, uint32(d.order.Uint16(data)))
		default:
			values = append(values, d.order.Uint32(data))
		}
	}
	return values
}

// value returns a tag's first value, held to what an int has room for everywhere.
func (d directory) value(tag uint16, absent int) int {
	if values := d.values(tag, 1); len(values) > 0 {
		return int(min(values[0], 1<<31-1))
	}
	return absent
}

// isPage tells a picture in its own right from a preview or a mask.
func (d directory) isPage() bool {
	const reducedOrMask, oldReduced = 1 | 4, 2
	return d.has(tagWidth) && d.value(tagSubfileType, 0)&reducedOrMask == 0 && d.value(tagOldSubfileType, 0) != oldReduced
}

// withLinked returns d and the first few directories that can be reached from it.
func (d directory) withLinked() []directory {
	const mostDirectories = 64
	all := []directory{d}
	seen := []int64{0}
	for i := 0; i < len(all); i++ {
		var offsets []int64
		for _, child := range all[i].values(tagSubIFDs, mostDirectories) {
			offsets = append(offsets, int64(child))
		}
		for _, offset := range append(offsets, all[i].next) {
			if slices.Contains(seen, offset) || len(seen) == mostDirectories {
				continue
			}
			seen = append(seen, offset)
			// A link back to d shows in its fields having the same place.
			if linked, err := d.readAt(offset); err == nil && linked.fields[tagWidth] != d.fields[tagWidth] {
				all = append(all, linked)
			}
		}
	}
	return all
}
