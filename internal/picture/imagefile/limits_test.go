package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/image/tiff"
)

func TestSmallFileThatClaimsAHugePicture(t *testing.T) {
	const side = 15000
	files, be, le := everyFormat(t), binary.BigEndian, binary.LittleEndian
	fields := append(be.AppendUint32(be.AppendUint32(nil, side), side), files["PNG"][24:29]...)
	files["PNG"] = append(appendChunk([]byte(pngSignature), "IHDR", fields), files["PNG"][33:]...)
	be.PutUint32(files["JPEG"][bytes.Index(files["JPEG"], []byte{0xff, 0xc0})+5:], side<<16|side)
	le.PutUint32(files["GIF"][6:], side<<16|side)
	le.PutUint64(files["BMP"][18:], side<<32|side)
	le.PutUint32(files["WebP"][21:], (side-1)<<14|(side-1))
	entries := files["TIFF"][le.Uint32(files["TIFF"][4:])+2:]
	le.PutUint16(entries[8:], side)
	le.PutUint16(entries[20:], side)
	files["PNM"] = []byte("P6 15000 15000 255\nabc")

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, data := range files {
		wantError(t, data, "too few for the 15000×15000 picture")
	}
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; taken > 4<<20 {
		t.Errorf("refusing them took %d bytes", taken)
	}
}

func TestBlankPicturesAreNotTakenForLies(t *testing.T) {
	if testing.Short() {
		t.Skip("large pictures")
	}
	blank := image.NewGray(image.Rect(0, 0, 4100, 4100))
	for _, encode := range []func(io.Writer, image.Image) error{
		(&png.Encoder{CompressionLevel: png.BestCompression}).Encode,
		func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, &jpeg.Options{Quality: 1}) },
		func(w io.Writer, m image.Image) error {
			return tiff.Encode(w, m, &tiff.Options{Compression: tiff.Deflate})
		},
	} {
		mustDecode(t, encoded(t, encode, blank))
	}
}

type endlessZeros struct{ served int }

func (z *endlessZeros) Read(p []byte) (int, error) {
	clear(p)
	z.served += len(p)
	return len(p), nil
}

func TestReadStopsEarly(t *testing.T) {
	for start, want := range map[string]error{"": ErrNotPicture, "P5 100000 100000 255\n": ErrTooLarge} {
		zeros := new(endlessZeros)
		if _, err := ReadRaw(io.MultiReader(strings.NewReader(start), zeros), 0); !errors.Is(err, want) || zeros.served > spoolBlockBytes {
			t.Errorf("%q: %v after %d bytes", start, err, zeros.served)
		}
	}
}

func TestStreamOfSeveralBlocksAndFileReadInPart(t *testing.T) {
	want := randomPicture(1500, 1500)
	data := encoded(t, Output{write: writePPM}.Write, want)
	path := filepath.Join(t.TempDir(), "a")
	if err := os.WriteFile(path, append([]byte("skip"), data...), 0o644); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if _, err := f.Read(make([]byte, len("skip"))); err != nil {
		t.Fatal(err)
	}
	for _, r := range []io.Reader{iotest.HalfReader(bytes.NewReader(data)), f} {
		if raw, err := ReadRaw(r, 0); err != nil || !bytes.Equal(rasterOf(raw.image).Pix, want.Pix) {
			t.Errorf("%T: came back changed: %v", r, err)
		}
	}
	if _, err := ReadRaw(iotest.TimeoutReader(bytes.NewReader(data)), 0); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("a failed read gave %v", err)
	}
}
