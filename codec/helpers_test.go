package codec

import (
	"context"
	"fmt"
	"image"
	stdcolor "image/color"
	"image/draw"
	"image/png"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

var (
	paperSchemes = []Scheme{Mux, Huffman, FLC}
	hfCodes      = []HFCode{HFHuffman, HFArith, HFTCode, HFVLRS}
	muxCodes     = []MuxCode{Constrained, Exact, Binary}
)

func readPNG(path string) (image.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return png.Decode(file)
}

var coffee = sync.OnceValues(func() (image.Image, error) { return readPNG("../samples/coffee.png") })

// photo returns the middle of a photograph, which is repeated if it is too small.
func photo(t testing.TB, width, height int, inColor bool) image.Image {
	t.Helper()
	source, err := coffee()
	if err != nil {
		t.Fatal(err)
	}
	size, m := source.Bounds().Size(), image.NewRGBA(image.Rect(0, 0, width, height))
	corner := image.Pt(max(0, size.X-width)/2, max(0, size.Y-height)/2)
	for y := 0; y < height; y += size.Y {
		for x := 0; x < width; x += size.X {
			draw.Draw(m, source.Bounds().Add(image.Pt(x, y)), source, corner, draw.Src)
		}
	}
	return color.Normalize(m, !inColor)
}

func drawn(width, height int, shade func(x, y int) int) *image.Gray {
	m := image.NewGray(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			m.SetGray(x, y, stdcolor.Gray{Y: uint8(shade(x, y))})
		}
	}
	return m
}

// roomy returns a scheme's default options, with a budget that suits a picture however small.
func roomy(scheme Scheme, m image.Image) *Options {
	if scheme != MuxFEC {
		return &Options{Scheme: scheme}
	}
	return &Options{Scheme: scheme, Effort: 1, Bytes: 1500 + m.Bounds().Dx()*m.Bounds().Dy()/4}
}

// variants lists the paper's schemes with each of their codes, by a name fit for a file.
func variants() map[string]*Options {
	all := map[string]*Options{"flc": {Scheme: FLC}}
	for _, hf := range hfCodes {
		all[fmt.Sprint("huffman-", hf)] = &Options{Scheme: Huffman, HFCode: hf}
		for _, code := range muxCodes {
			all[fmt.Sprint("mux-", code, "-", hf)] = &Options{Scheme: Mux, MuxCode: code, HFCode: hf}
		}
	}
	return all
}

func forEachScheme(t *testing.T, test func(t *testing.T, scheme Scheme)) {
	for _, scheme := range Schemes() {
		t.Run(string(scheme), func(t *testing.T) { test(t, scheme) })
	}
}

func encoded(t testing.TB, m image.Image, o *Options) []byte {
	t.Helper()
	e, err := EncodeBytes(context.Background(), m, o)
	if err != nil {
		t.Fatalf("%v with %+v: %v", m.Bounds(), o, err)
	}
	return e.Data
}

var plainly = &DecodeOptions{Plain: true}

func decoded(t testing.TB, data []byte, o *DecodeOptions) *Decoded {
	t.Helper()
	d, err := DecodeBytes(context.Background(), data, o)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func sent(t testing.TB, data []byte, channel noise.Channel, seed int) []byte {
	t.Helper()
	data = slices.Clone(data)
	if _, err := channel.Corrupt(data, 8*len(data), uint64(seed)); err != nil {
		t.Fatal(err)
	}
	return data
}

// quality returns the PSNR, and fails unless the pictures have one size.
func quality(t testing.TB, original, got image.Image) float64 {
	t.Helper()
	psnr, err := metrics.PSNR(original, got)
	if err != nil {
		t.Fatal(err)
	}
	return psnr
}

func samePixels(t testing.TB, a, b image.Image) bool {
	t.Helper()
	mse, err := metrics.MSE(a, b)
	return err == nil && mse == 0
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
