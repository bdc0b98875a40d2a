package hybrid

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/png"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/disintegration/imaging"
	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/wavelet"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var coffee = sync.OnceValue(func() image.Image {
	return must(png.Decode(bytes.NewReader(must(os.ReadFile("../../../samples/coffee.png")))))
})

func photo(width, height int, inColor bool) image.Image {
	return color.Normalize(must(imagefile.Resize(coffee(), width, height, 0)), !inColor)
}

// options are the defaults, with so many symbols.
func options(symbols int) format.Options {
	o := Scheme.Defaults()
	o.Symbols = symbols
	return o
}

func designed(symbols int, minSNR, designSNR float64) format.Options {
	o := options(symbols)
	o.MinSNR, o.DesignSNR = minSNR, designSNR
	return o
}

func send(m image.Image, o format.Options) signal.Symbols {
	return must(Scheme.Encode(context.Background(), m, o)).Signal.(signal.Symbols)
}

func at(snr float64, sent signal.Symbols) signal.Symbols {
	return must(noise.ComplexAWGN{SNR: snr}.Transmit(sent, 1))
}

func receive(t *testing.T, m image.Image, rx signal.Symbols) (*format.Decoded, float64) {
	t.Helper()
	d, err := Decode(t.Context(), rx, format.DecodeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return d, must(metrics.PSNR(m, d.Image))
}

// usual is a small photograph in the symbols that a large one gets for each pixel.
var usual = sync.OnceValues(func() (image.Image, signal.Symbols) {
	m := photo(300, 200, true)
	return m, send(m, options(30000))
})

func TestThePictureFollowsTheSNRAsForecast(t *testing.T) {
	m := photo(300, 200, true)
	e := must(Scheme.Encode(t.Context(), m, options(30000)))
	if got := e.Forecasts; len(got) != 5 || got[0].SNR != -4 || got[0].PSNR < 15 {
		t.Fatalf("the forecasts are %v", got)
	}
	last := 0.0
	for _, f := range e.Forecasts {
		d, psnr := receive(t, m, at(f.SNR, e.Signal.(signal.Symbols)))
		if psnr < last+1.5 || psnr < f.PSNR-0.3 || psnr > f.PSNR+1.5 || math.Abs(d.Info.Measured.SNR-f.SNR) > 0.8 || d.Damage.Found != (f.SNR < 0) {
			t.Errorf("at %g dB: PSNR %.2f after %.2f, forecast %.2f, measured SNR %.1f, %+v", f.SNR, psnr, last, f.PSNR, d.Info.Measured.SNR, d.Damage)
		}
		last = psnr
	}
}

func TestThePostFilterGainsOnBothKindsOfFrame(t *testing.T) {
	for m, symbols := range map[image.Image]int{photo(32, 32, true): 512, photo(45, 30, false): 450, photo(201, 133, true): 9000} {
		rx := at(10, send(m, options(symbols)))
		_, filtered := receive(t, m, rx)
		plain := must(metrics.PSNR(m, must(Decode(t.Context(), rx, format.DecodeOptions{Plain: true})).Image))
		if filtered < plain+0.3 {
			t.Errorf("%v: %.2f dB, and %.2f without the net", m.Bounds().Size(), filtered, plain)
		}
	}
}

func TestADesignSNRBuysQualityAndAFloorCostsSome(t *testing.T) {
	m, sent := usual()
	_, graceful := receive(t, m, at(12, sent))
	floored := send(m, designed(len(sent), 0, 12))
	_, withFloor := receive(t, m, at(12, floored))
	_, floor := receive(t, m, at(0, floored))
	_, without := receive(t, m, at(12, send(m, designed(len(sent), 12, 12))))
	if graceful+0.5 > withFloor || withFloor+0.2 > without || floor < 22 {
		t.Errorf("graceful %.2f dB, with a floor %.2f, without %.2f; the floor is %.2f", graceful, withFloor, without, floor)
	}
}

func TestTheReceiverIsToldNothing(t *testing.T) {
	m, sent := usual()
	each := func(change func(i int, z complex64) complex64) signal.Symbols {
		rx := at(10, sent)
		for i, z := range rx {
			rx[i] = change(i, z)
		}
		return rx
	}
	turn := func(cycles float64) complex64 { return complex64(cmplx.Rect(1, 2*math.Pi*cycles)) }
	_, clean := receive(t, m, at(10, sent))
	for name, test := range map[string]struct {
		rx       signal.Symbols
		mostLoss float64
		want     format.Measured
	}{
		"faint":    {each(func(_ int, z complex64) complex64 { return z * 1e-6 * turn(0.3) }), 0.02, format.Measured{}},
		"loud":     {each(func(_ int, z complex64) complex64 { return z * 30000 }), 0.02, format.Measured{}},
		"mistuned": {each(func(i int, z complex64) complex64 { return z * turn(1e-4*float64(i)) }), 0.1, format.Measured{Frequency: 1e-4}},
		"swapped":  {each(func(_ int, z complex64) complex64 { return complex(imag(z), real(z)) }), 0.02, format.Measured{Swapped: true}},
		"amid noise": {
			at(10, slices.Concat(make(signal.Symbols, 20001), sent, make(signal.Symbols, 5000))), 0.15, format.Measured{Start: 20001},
		},
		"cut short": {at(10, sent)[:len(sent)*8/10], 3.5, format.Measured{}},
		"late":      {at(10, sent)[3000:], 2.5, format.Measured{Start: -3000}},
		"with gaps": {each(func(i int, z complex64) complex64 {
			return map[bool]complex64{false: z, true: complex64(cmplx.NaN())}[i%101 == 7]
		}), 0.5, format.Measured{}},
	} {
		d, psnr := receive(t, m, test.rx)
		got := *d.Info.Measured
		if psnr < clean-test.mostLoss || got.Start != test.want.Start || got.Swapped != test.want.Swapped || math.Abs(got.Frequency-test.want.Frequency) > 2e-6 {
			t.Errorf("%s: %.2f dB where it was %.2f, and %+v", name, psnr, clean, got)
		}
	}
	for seed := range uint64(3) {
		d, psnr := receive(t, m, must(noise.ComplexAWGN{SNR: 10, FadingBlock: 1000}.Transmit(sent, seed)))
		if psnr < clean-3 || d.Info.Measured.Fades < 20 {
			t.Errorf("in 30 fades: %.2f dB where it was %.2f, and %+v", psnr, clean, *d.Info.Measured)
		}
	}
}

func TestAnySizeFillsItsSymbolsAtUnitPower(t *testing.T) {
	flat := image.NewGray(image.Rect(0, 0, 200, 100))
	for _, test := range []struct {
		m         image.Image
		symbols   int
		leastPSNR float64
	}{
		{photo(32, 32, true), 512, 25},
		{photo(28, 28, false), 196, 21},
		{photo(33, 17, true), 400, 25},
		{photo(1, 1, true), 400, 40},
		{photo(1, 3000, false), 6000, 35},
		{photo(3000, 2, true), 6000, 35},
		{photo(131, 77, false), 5001, 30},
		{photo(40, 30, true), 100000, 45},
		{flat, 600, 40},
		{flat, 6000, 45},
		{palettetest.Chart(320, 240), 100000, math.Inf(1)},
	} {
		sent, power := send(test.m, options(test.symbols)), 0.0
		for _, z := range sent {
			power += signal.Power(complex128(z)) / float64(len(sent))
		}
		if _, psnr := receive(t, test.m, at(15, sent)); len(sent) != test.symbols || !(math.Abs(power-1) < 1e-3) || psnr < test.leastPSNR {
			t.Errorf("%v in %d symbols: %d of power %g give %.1f dB", test.m.Bounds().Size(), test.symbols, len(sent), power, psnr)
		}
	}
}

func TestTooFewOrTooManySymbolsAreRefused(t *testing.T) {
	for _, symbols := range []int{1, 100, maxSymbols + 1} {
		if _, err := Scheme.Encode(t.Context(), photo(50, 50, true), options(symbols)); err == nil {
			t.Errorf("%d symbols are taken", symbols)
		}
	}
}

func TestWithNoTransmissionThereIsNoPicture(t *testing.T) {
	silence := make(signal.Symbols, 20000)
	receptions := []signal.Symbols{nil, {1}, silence, slices.Repeat(signal.Symbols{complex64(cmplx.NaN())}, 9000), slices.Repeat(signal.Symbols{1}, 9000)}
	for seed := range uint64(40) {
		receptions = append(receptions, must(noise.ComplexAWGN{}.Transmit(silence[:300+seed*seed*10], seed)))
	}
	for i, rx := range receptions {
		if _, err := Decode(t.Context(), rx, format.DecodeOptions{}); err != ErrAbsent {
			t.Errorf("reception %d: got %v", i, err)
		}
	}
}

func TestLimitsAndCancellingAreHeeded(t *testing.T) {
	_, sent := usual()
	if _, err := Decode(t.Context(), sent, format.DecodeOptions{MaxPixels: 1000}); !errors.Is(err, format.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Decode(ctx, sent, format.DecodeOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// residualOf returns a blurred base, and the bands of what it lacks.
func residualOf(m image.Image) (base image.Image, bands []wavelet.Band) {
	base = color.Normalize(imaging.Blur(m, 1.5), false)
	_, bands = analyse(color.Opponent.Space(), m, base)
	return base, bands
}

func TestTheMapComesBackAndFitsItsBytesAndDimensions(t *testing.T) {
	base, bands := residualOf(photo(262, 155, true))
	last := math.Inf(1)
	for _, bytes := range []int{20, 40, 80, 160} {
		v := newVarianceMap(base, 9)
		levels := v.fit(bands, bytes, 20000, 0.25)
		marshalled, values, power := v.marshal(), v.gather(bands), 0.0
		data := make(signal.Symbols, 10000)
		superpose(data, values)
		for _, z := range data {
			power += signal.Power(complex128(z)) / 20000
		}
		if len(marshalled) > bytes || len(values) > 20000 || len(values) < 19000 || power > 0.25 || power < 0.23 {
			t.Errorf("in %d bytes: %d bytes for %d values of power %.3f", bytes, len(marshalled), len(values), power)
		}
		if !slices.Equal(readVarianceMap(marshalled, base).gather(bands), values) {
			t.Errorf("in %d bytes: the map reads as another", bytes)
		}
		left := v.forecast(levels, 20000)(0.01)
		if left >= last {
			t.Errorf("%d bytes leave an error of %.2f, and fewer left %.2f", bytes, left, last)
		}
		last = left
	}
	if newVarianceMap(base, 9).fit(bands, 5, 20000, 0.25) != nil {
		t.Error("a map fits into 5 bytes")
	}
}

func TestActivityLiesAlongAnEdgeInItsOwnBand(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 16, 4))
	for i := range m.Pix {
		m.Pix[i] = uint8(i % 16 / 8 * 16)
	}
	// The step curves by 16·48 at x = 7 and 8. With the blur, that is 12·768 at x = 7 and 4·768
	// at x = 6 and 9. Over a floor of 1,024, L(10240) − L(1024) is 3.25 octaves, and L(4096) − L(1024) is 2.
	bands := activityOf(m, 1024)
	hl, lh := bands[13].row(1), bands[14].row(1)
	if !slices.Equal(hl, []int16{0, 0, 0, 169, 104, 0, 0, 0}) || !slices.Equal(lh, []int16{0, 0, 0, 16, 26, 0, 0, 0}) {
		t.Errorf("HL has %v, and LH %v", hl, lh)
	}
}

func TestALayerDecodesAtItsSNRAndComesNearCapacity(t *testing.T) {
	for _, test := range []struct {
		symbols        int
		snr, leastBits float64
	}{{9001, -9, 0.1}, {300, 10, 2.1}, {3000, 6, 1.85}, {20000, 10, 3.1}, {50001, 20, 6.2}, {2000, 30, 8.5}} {
		l := planLayer(test.symbols, fromDecibels(test.snr-marginDecibels))
		data := append([]byte("mostly zeros"), make([]byte, l.bytes-12)...)
		var estimates []modem.Estimate
		for _, z := range at(test.snr, l.modulate(data, test.symbols)) {
			estimates = append(estimates, modem.Estimate{Value: z, Precision: float32(fromDecibels(test.snr))})
		}
		got := must(l.demodulate(t.Context(), estimates))
		if bits := 8 * float64(l.bytes) / float64(test.symbols); !bytes.Equal(got.data, data) || bits < test.leastBits {
			t.Errorf("%+v: %+v has %.2f bits a symbol, and lost %d of %d words", test, l, bits, got.lost, got.words)
		}
	}
}

// FuzzDecode sends any header and any main layer intact, so that the fuzzer reaches what lies behind the checks.
func FuzzDecode(f *testing.F) {
	const length = 6000
	m := photo(48, 40, true)
	framed := &framePlan{header: header{symbols: length}}
	p := planBase(color.ShapeOf(m), 0, designed(length, 10, 10), framed.fit)
	base, bands := residualOf(m)
	v := newVarianceMap(base, 9)
	v.fit(bands, 100, 2*p.Symbols, 0.1)
	f.Add(framed.marshal(), append(lengthOf(len(v.marshal())), v.marshal()...), length)
	f.Add(framed.marshal(), []byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1}, 700)
	f.Add((&header{Layout: Layout{Shape: p.Shape}, spectrum: &spectrum{gain: 63}}).marshal(), []byte{}, 900)
	f.Fuzz(func(t *testing.T, message, main []byte, arrived int) {
		data := spread(p.modulate(nil, main[:min(len(main), p.main.bytes)], p.Symbols))
		sent := framed.assemble(framed.code.Modulate(message[:min(len(message), framed.code.Room())]), data)
		d, err := Decode(t.Context(), sent[:max(0, min(arrived, length))], format.DecodeOptions{MaxPixels: 1 << 16})
		if err == nil && color.ShapeOf(d.Image) != d.Info.Shape {
			t.Errorf("%v for the header's %v", color.ShapeOf(d.Image), d.Info.Shape)
		}
	})
}
