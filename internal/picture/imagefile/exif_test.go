package imagefile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"
)

// A directory maps tags to strings, to bytes, to rationals as pairs, or to further directories.
type directory map[uint16]any

// appendTo writes the directory at the end of a TIFF structure.
func (d directory) appendTo(tiff []byte) []byte {
	be, entry := binary.BigEndian, len(tiff)+2
	tiff = append(be.AppendUint16(tiff, uint16(len(d))), make([]byte, 12*len(d)+4)...)
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		kind, count, value := 4, 1, be.AppendUint32(nil, uint32(len(tiff)))
		switch v := d[tag].(type) {
		case directory:
			tiff = v.appendTo(tiff)
		case byte:
			kind, value = 1, []byte{v}
		case []uint32:
			kind, count = 5, len(v)/2
			tiff, _ = binary.Append(tiff, be, v)
		case string:
			if kind, count = 2, len(v)+1; count <= 4 {
				value = []byte(v)
			} else {
				tiff = append(tiff, v+"\x00"...)
			}
		}
		copy(tiff[entry:], slices.Concat(be.AppendUint16(be.AppendUint16(nil, tag), uint16(kind)), be.AppendUint32(nil, uint32(count)), value))
		entry += 12
	}
	return tiff
}

func (d directory) block() []byte { return d.appendTo([]byte("MM\x00*\x00\x00\x00\x08")) }

const modified, exifIFD, gpsIFD, original, offsetOriginal = 0x132, 0x8769, 0x8825, 0x9003, 0x9011

func TestEXIF(t *testing.T) {
	fix := func(changes directory) directory {
		d := directory{1: "N", 2: []uint32{52, 1, 15, 1, 0, 1}, 3: "W", 4: []uint32{1, 1, 3000, 100, 0, 1}}
		maps.Copy(d, changes)
		return directory{gpsIFD: d}
	}
	clock := directory{original: "2026:06:21 12:30:00"}
	stamped := directory{7: []uint32{10, 1, 29, 1, 585, 10}, 0x1d: "2026:06:21"}
	undefined := make([]uint32, 6)
	photo := encoded(t, func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, nil) }, quadrants())
	drawing := encoded(t, png.Encode, quadrants())
	for _, c := range []struct {
		tags directory
		want string
	}{
		{directory{}, ""},
		{directory{exifIFD: directory{original: "2026:06:21 12:30:00", offsetOriginal: "+02:00"}, gpsIFD: stamped}, "10:30:00 UTC"},
		{directory{exifIFD: clock, gpsIFD: stamped}, "10:29:58 UTC"},
		{directory{exifIFD: clock, modified: "2027:01:01 00:00:00"}, "12:30:00 Local"},
		{directory{modified: "2026:06:21 12:31:00"}, "12:31:00 Local"},
		{directory{exifIFD: directory{original: "0000:00:00 00:00:00"}}, ""},
		{fix(nil), "52.25,-1.5"},
		{fix(directory{1: "S", 3: "E", 6: []uint32{48621, 2}}), "-52.25,1.5,24310.5"},
		{fix(directory{5: byte(1), 6: []uint32{30, 1}}), "52.25,-1.5,-30"},
		{fix(directory{6: undefined[:2]}), "52.25,-1.5"},
		{fix(directory{9: "V"}), ""},
		{fix(directory{3: ""}), ""},
		{fix(directory{2: undefined, 4: undefined}), ""},
	} {
		for kind, file := range map[string][]byte{
			"JPEG": slices.Concat(photo[:2], app1("Exif\x00\x00"+string(c.tags.block())), photo[2:]),
			"PNG":  slices.Concat(drawing[:33], appendChunk(nil, "eXIf", c.tags.block()), drawing[33:]),
		} {
			raw, err := ReadRaw(bytes.NewReader(file), 0)
			if err != nil {
				t.Fatal(err)
			}
			e, got := raw.EXIF(), ""
			if !e.Time.IsZero() {
				got = e.Time.Format(time.TimeOnly+" ") + e.Time.Location().String()
			}
			if e.HasPosition {
				got += fmt.Sprint(e.Latitude, ",", e.Longitude)
			}
			if e.Altitude != nil {
				got += fmt.Sprint(",", *e.Altitude)
			}
			if got != c.want {
				t.Errorf("%s with %v: %q, want %q", kind, c.tags, got, c.want)
			}
		}
	}
}

// A watcher relies on this to tell a picture that is still being written.
func TestAFileThatIsCutShortFailsOrHasALossOrAllItsPixels(t *testing.T) {
	for name, file := range everyFormat(t) {
		whole, _ := ReadRaw(bytes.NewReader(file), 0)
		if whole.EXIF().HasPosition || whole.Loss() != "" {
			t.Errorf("%s: %+v, %q", name, whole.EXIF(), whole.Loss())
		}
		for length := 0; length < len(file); length += 1 + len(file)/200 {
			if raw, err := decode(sourceOf(file[:length]), 0); err == nil && raw.Loss() == "" && !reflect.DeepEqual(mustDecode(t, file[:length]).Image, mustDecode(t, file).Image) {
				t.Errorf("%s: %d of %d bytes pass for the picture", name, length, len(file))
			}
		}
	}
}
