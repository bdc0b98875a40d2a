package muxfec2

import (
	"bytes"
	"image"
	"image/draw"
	"image/png"
	"math/rand/v2"
	"os"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/metrics"
)

var coffee = sync.OnceValues(func() (image.Image, error) {
	data, err := os.ReadFile("../../../samples/coffee.png")
	if err != nil {
		return nil, err
	}
	return png.Decode(bytes.NewReader(data))
})

// photo returns a part of a photograph.
func photo(t testing.TB, width, height int, inColor bool) image.Image {
	source, err := coffee()
	if err != nil {
		t.Fatal(err)
	}
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.Draw(m, m.Rect, source, image.Pt(200, 100), draw.Src)
	return color.Normalize(m, !inColor)
}

type encodedFile struct {
	*format.Encoded
	Data []byte
}

func encoded(t testing.TB, m image.Image, budget int, ber float64) encodedFile {
	t.Helper()
	e, err := encode(t.Context(), m, format.Options{Bytes: budget, DesignBER: ber, Effort: stream.Fastest})
	if err != nil {
		t.Fatalf("%v in %d bytes for BER %g: %v", m.Bounds(), budget, ber, err)
	}
	return encodedFile{e, e.Signal.Stored()}
}

// received returns the PSNR of what arrived of m, without restoration.
func received(t testing.TB, m image.Image, data []byte) (float64, format.Damage) {
	t.Helper()
	framed, err := frame.Open(signal.Received{Bytes: data})
	if err != nil {
		t.Fatal(err)
	}
	f, err := Open(framed, format.MaxAddressable)
	if err != nil {
		t.Fatal(err)
	}
	got, damage, err := f.Decode(t.Context(), format.DecodeOptions{Effort: stream.Fastest})
	if err != nil {
		t.Fatal(err)
	}
	psnr, err := metrics.PSNR(m, got)
	if err != nil {
		t.Fatal(err)
	}
	return psnr, damage
}

func junk(n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{}).Read(data)
	return data
}
