package codec

import (
	"bytes"
	"context"
	"errors"
	"image"
	stdcolor "image/color"
	"image/draw"
	"reflect"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/imgmux/imgmux/noise"
)

func TestEveryCodeGivesTheSamePixels(t *testing.T) {
	for _, inColor := range []bool{false, true} {
		m := photo(t, 101, 75, inColor)
		want := decoded(t, encoded(t, m, nil), nil).Image
		if psnr := quality(t, m, want); psnr < 30 || reflect.TypeOf(want) != reflect.TypeOf(m) {
			t.Errorf("a %T came back as a %T at %.1f dB", m, want, psnr)
		}
		for name, o := range variants() {
			data := encoded(t, m, o)
			if d := decoded(t, data, nil); !samePixels(t, d.Image, want) || d.Damage.Found {
				t.Errorf("%s: other pixels, or damage: %+v", name, d.Damage)
			}
			if psnr := quality(t, m, decoded(t, sent(t, data, noise.BSC{BER: 0.005}, 1), nil).Image); psnr < 14 {
				t.Errorf("%s: %.1f dB at BER 0.005", name, psnr)
			}
		}
	}
}

func TestMultiplexingCostsWhatHuffmanDoesAndResistsErrors(t *testing.T) {
	m := photo(t, 600, 400, false)
	mux, huffman := encoded(t, m, &Options{Scheme: Mux}), encoded(t, m, &Options{Scheme: Huffman})
	if len(mux) > len(huffman)*102/100 {
		t.Errorf("mux takes %d bytes and huffman %d", len(mux), len(huffman))
	}
	at := func(data []byte) float64 {
		return quality(t, m, decoded(t, sent(t, data, noise.BSC{BER: 0.005}, 1), plainly).Image)
	}
	if mux, huffman := at(mux), at(huffman); mux < huffman+3 {
		t.Errorf("mux gives %.1f dB and huffman %.1f dB", mux, huffman)
	}
}

func TestAnySize(t *testing.T) {
	sizes := []image.Point{{1, 1}, {2, 1}, {1, 2}, {2, 2}, {3, 3}, {4, 5}, {7, 9}, {17, 8}, {33, 31}, {1, 300}, {300, 1}, {1100, 3}}
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		for _, size := range sizes {
			for _, inColor := range []bool{false, true} {
				m := photo(t, size.X, size.Y, inColor)
				data := encoded(t, m, roomy(scheme, m))
				if d := decoded(t, data, nil); quality(t, m, d.Image) < 26 || d.Damage.Found {
					t.Errorf("%v, colour %v: %.1f dB, %+v", size, inColor, quality(t, m, d.Image), d.Damage)
				}
				quality(t, m, decoded(t, sent(t, data, noise.BSC{BER: 0.03}, 1), nil).Image)
			}
		}
	})
}

func TestFlatPicturesAreExact(t *testing.T) {
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		for _, shade := range []int{0, 1, 77, 128, 255} {
			m := drawn(37, 21, func(int, int) int { return shade })
			if got := decoded(t, encoded(t, m, roomy(scheme, m)), nil).Image; !samePixels(t, m, got) {
				t.Errorf("shade %d: %.1f dB", shade, quality(t, m, got))
			}
		}
	})
}

func TestBlackAndWhiteNeverWrap(t *testing.T) {
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		for _, cell := range []int{1, 3, 16} {
			gray := drawn(48, 48, func(x, y int) int { return (x/cell + y/cell) % 2 * 255 })
			tinted := image.NewRGBA(gray.Rect)
			draw.Draw(tinted, gray.Rect, gray, image.Point{}, draw.Src)
			tinted.Pix[2] = 9
			for _, m := range []image.Image{gray, tinted} {
				got := decoded(t, encoded(t, m, roomy(scheme, m)), nil).Image
				for i, want := range gray.Pix {
					if r, g, b, _ := got.At(i%48, i/48).RGBA(); max(r>>15, g>>15, b>>15) != uint32(want>>7) || min(r>>15, g>>15, b>>15) != uint32(want>>7) {
						t.Fatalf("cells of %d in a %T: pixel %d is %v, not %d", cell, m, i, got.At(i%48, i/48), want)
					}
				}
			}
		}
	})
}

func TestAnyKindOfImage(t *testing.T) {
	source := photo(t, 40, 30, true).(*image.RGBA)
	part := source.SubImage(image.Rect(5, 7, 30, 27))
	moved := image.NewNRGBA(image.Rect(-9, -9, 16, 11))
	draw.Draw(moved, moved.Rect, part, part.Bounds().Min, draw.Src)
	if !bytes.Equal(encoded(t, part, nil), encoded(t, moved, nil)) {
		t.Error("the same pixels gave two files")
	}
	if got := decoded(t, encoded(t, image.NewNRGBA(source.Rect), nil), nil).Image.At(3, 3); got != (stdcolor.Gray{Y: 255}) {
		t.Errorf("a transparent pixel became %v", got)
	}
	if decoded(t, encoded(t, source, &Options{Gray: true}), nil).Info.Color {
		t.Error("Gray kept the colour")
	}
	for _, empty := range []image.Image{nil, image.NewGray(image.Rect(0, 0, 5, 0))} {
		if _, err := EncodeBytes(t.Context(), empty, nil); err == nil {
			t.Errorf("%v was encoded", empty)
		}
	}
}

func TestInfoAccountsForEveryBit(t *testing.T) {
	m := photo(t, 90, 70, true)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		e, err := EncodeBytes(t.Context(), m, roomy(scheme, m))
		if err != nil {
			t.Fatal(err)
		}
		var bits int64
		for _, part := range e.Info.Parts {
			if bits += part.Bits; part.Bits < 0 || part.Name == "padding" && part.Bits > 16*70/4 {
				t.Errorf("%+v", part)
			}
		}
		if i := e.Info; bits != 8*int64(len(e.Data)) || i.Bytes != len(e.Data) || i.Width != 90 || i.Height != 70 || !i.Color || i.Options.Scheme != scheme {
			t.Errorf("%d bytes are described as %+v", len(e.Data), i)
		}
		if got, err := Inspect(sent(t, e.Data, noise.BSC{BER: 0.01}, 1), nil); err != nil || !reflect.DeepEqual(*got, e.Info) {
			t.Errorf("Inspect gave %+v, %v; the encoder %+v", got, err, e.Info)
		}
	})
}

func TestPackageImageKnowsTheFormat(t *testing.T) {
	for inColor, model := range map[bool]stdcolor.Model{false: stdcolor.GrayModel, true: stdcolor.RGBAModel} {
		data := encoded(t, photo(t, 20, 10, inColor), nil)
		config, name, err := image.DecodeConfig(bytes.NewReader(data))
		if err != nil || name != "imx" || config != (image.Config{ColorModel: model, Width: 20, Height: 10}) {
			t.Errorf("%+v, %q, %v", config, name, err)
		}
		if m, _, err := image.Decode(bytes.NewReader(data)); err != nil || !samePixels(t, m, decoded(t, data, nil).Image) {
			t.Errorf("other pixels, or %v", err)
		}
	}
}

type fullDisk struct{ err error }

func (d fullDisk) Write([]byte) (int, error) { return 0, d.err }

func TestErrorsOfReadersAndWritersComeThrough(t *testing.T) {
	want := errors.New("broken")
	_, decodeErr := Decode(iotest.ErrReader(want))
	_, configErr := DecodeConfig(iotest.ErrReader(want))
	for _, err := range []error{decodeErr, configErr, Encode(fullDisk{want}, photo(t, 4, 4, false), nil)} {
		if !errors.Is(err, want) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAnyNumberOfCoresGivesTheSameResult(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	large, small := photo(t, 1100, 270, true), photo(t, 120, 60, true) // more than one piece of each kind of parallel work
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		cases := map[image.Image]*DecodeOptions{large: quickly, small: nil}
		if scheme == MuxFEC {
			cases = map[image.Image]*DecodeOptions{large: nil}
		}
		for m, o := range cases {
			on := func(cores int) ([]byte, *Decoded) {
				runtime.GOMAXPROCS(cores)
				data := encoded(t, m, &Options{Scheme: scheme})
				return data, decoded(t, sent(t, data, noise.BSC{BER: 0.003}, 1), o)
			}
			file, picture := on(1)
			if otherFile, otherPicture := on(5); !bytes.Equal(file, otherFile) || !reflect.DeepEqual(picture, otherPicture) {
				t.Errorf("%v: one core and five disagree", m.Bounds().Size())
			}
		}
	})
}

// An impatient context is cancelled once it has been asked so many times.
type impatient struct {
	context.Context
	cancel   context.CancelFunc
	patience chan struct{}
}

func newImpatient(t *testing.T, times int) impatient {
	ctx, cancel := context.WithCancel(t.Context())
	return impatient{ctx, cancel, make(chan struct{}, times)}
}

func (c impatient) Err() error {
	select {
	case c.patience <- struct{}{}:
	default:
		c.cancel()
	}
	return c.Context.Err()
}

func TestCancellingGivesAnErrorOrTheWholeResult(t *testing.T) {
	m := photo(t, 64, 64, false)
	forEachScheme(t, func(t *testing.T, scheme Scheme) {
		data := encoded(t, m, roomy(scheme, m))
		noisy := sent(t, data, noise.BSC{BER: 0.004}, 1)
		want := decoded(t, noisy, nil).Image
		for times := 0; times < 100; times += 1 + times/2 {
			e, err := EncodeBytes(newImpatient(t, times), m, roomy(scheme, m))
			if !errors.Is(err, context.Canceled) && (times == 0 || err != nil || !bytes.Equal(e.Data, data)) {
				t.Errorf("encoding, cancelled after %d checks: %v", times, err)
			}
			d, err := DecodeBytes(newImpatient(t, times), noisy, nil)
			if !errors.Is(err, context.Canceled) && (times == 0 || err != nil || !samePixels(t, d.Image, want)) {
				t.Errorf("decoding, cancelled after %d checks: %v", times, err)
			}
		}
	})
}

// A watched context counts how often it is asked.
type watched struct {
	context.Context
	asked atomic.Int64
}

func (c *watched) Err() error {
	c.asked.Add(1)
	return c.Context.Err()
}

func TestRepairAsksTheContextToo(t *testing.T) {
	m := photo(t, 600, 400, true)
	for _, scheme := range paperSchemes {
		noisy := sent(t, encoded(t, m, &Options{Scheme: scheme, SyncLines: 400}), noise.BSC{BER: 0.01}, 1)
		asked := func(o *DecodeOptions) int64 {
			ctx := &watched{Context: t.Context()}
			if _, err := DecodeBytes(ctx, noisy, o); err != nil {
				t.Fatal(err)
			}
			return ctx.asked.Load()
		}
		const planes, tiles = 3, 4
		if plain, repaired := asked(plainly), asked(nil); plain <= planes || repaired < plain+tiles {
			t.Errorf("%s: asked %d times, and %d with repair", scheme, plain, repaired)
		}
	}
}
