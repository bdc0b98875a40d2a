package muxfec2

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/muxfec2/thumb"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/noise"
)

func TestAHeaderComesBack(t *testing.T) {
	for given, want := range map[float64]float64{0.005: 0.005, 0.1: 0.1, 0.012345: 0.0123, 0.09996: 0.1, 1e-7: 1e-7, leastBER: leastBER} {
		l := &layout{Grid: thumb.Grid{Shape: color.Shape{Width: 96, Height: 64}, Across: 3}, classes: []uep.Class{{Data: 40, Parity: 30}, {Data: 20, Parity: 9}}, carried: 2, levels: 5, designBER: given}
		got, err := parse(frame.Version2, l.marshal(), 96*64)
		if l.designBER = want; err != nil || !reflect.DeepEqual(got, l) {
			t.Errorf("BER %g: got %+v, %v", given, got, err)
		}
	}
}

// The example of docs/spec/mux-fec.md.
func TestTheHeaderOfASmallFile(t *testing.T) {
	l := &layout{Grid: thumb.Grid{Shape: color.Shape{Width: 96, Height: 64, Color: true}}, classes: []uep.Class{{Data: 189}}, levels: 5}
	if got, want := l.marshal(), []byte{0xe0, 0xc0, 0xaa, 0xbd}; !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestHeadersThatLieAreRefusedByName(t *testing.T) {
	for want, lie := range map[string]func(l *layout){
		"picture is empty":        func(l *layout) { l.Height = 0 },
		"too large":               func(l *layout) { l.Width = 5000 },
		"design BER":              func(l *layout) { l.designBER = 0.7 },
		"tier is empty":           func(l *layout) { l.classes[1].Data = 0 },
		"longer than any":         func(l *layout) { l.classes[1].Parity = 1 << 20 },
		"larger than its picture": func(l *layout) { l.Across = 97 },
		"does not fit":            func(l *layout) { l.Across = 20 },
		"does not fit its first":  func(l *layout) { l.carried = 7 },
		"ends inside a check":     func(l *layout) { l.classes[1].Data = 31 },
	} {
		l := &layout{Grid: thumb.Grid{Shape: color.Shape{Width: 96, Height: 64}, Across: 3}, classes: []uep.Class{{Data: 40, Parity: 30}, {Data: 20, Parity: 9}}, carried: 2, designBER: 0.005}
		lie(l)
		if _, err := parse(frame.Version2, l.marshal(), 10_000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSmallBudgetsGiveWhatTheyPromise(t *testing.T) {
	m := photo(t, 64, 48, true)
	for _, design := range designs {
		least := leastBudget(m, design)
		for budget := least; budget < 3000; budget += 1 + (budget-least)/3 {
			e := encoded(t, m, budget, design)
			if psnr, damage := received(t, m, e.Data); len(e.Data) > budget || e.Info.Bytes != len(e.Data) || math.Abs(psnr-e.OperatingPoints[0].PSNR) > 1e-9 || damage.Found {
				t.Errorf("BER %g: %d bytes of %d, %.2f dB of %v, %+v", design, len(e.Data), budget, psnr, e.OperatingPoints, damage)
			}
		}
	}
}

func TestEachStepHoldsUpToItsBER(t *testing.T) {
	m := photo(t, 256, 256, false)
	for _, design := range []float64{0.0005, 0.005, 0.03, 0.042} {
		e := encoded(t, m, 8192, design)
		if len(e.OperatingPoints) != 3 || e.OperatingPoints[0].BER != design || e.OperatingPoints[1].BER < 2*design || e.OperatingPoints[2].BER < 0.055 {
			t.Errorf("steps %v", e.OperatingPoints)
		}
		for _, step := range e.OperatingPoints {
			if len(fmt.Sprint(step.BER)) > 8 {
				t.Errorf("a step's BER prints as %v", step.BER)
			}
			noisy := slices.Clone(e.Data)
			if _, err := (noise.BSC{BER: step.BER}).Corrupt(noisy, 8*len(noisy), 1); err != nil {
				t.Fatal(err)
			}
			if psnr, _ := received(t, m, noisy); psnr < step.PSNR-0.5 {
				t.Errorf("designed for %g: %.2f dB at BER %g, want %.2f", design, psnr, step.BER, step.PSNR)
			}
		}
	}
}

func TestAnExactDrawingSpendsItsSpareBudgetOnParity(t *testing.T) {
	m, before := palettetest.Chart(320, 240), 0.0
	for _, budget := range []int{1500, 2000, 4000} {
		e := encoded(t, m, budget, 0.005)
		noisy := slices.Clone(e.Data)
		if _, err := (noise.BSC{BER: e.OperatingPoints[0].BER}).Corrupt(noisy, 8*len(noisy), 1); err != nil {
			t.Fatal(err)
		}
		if psnr, _ := received(t, m, noisy); len(noisy) > budget || !math.IsInf(psnr, 1) || e.OperatingPoints[0].BER < before {
			t.Errorf("%d of %d bytes, %.1f dB, steps %v", len(noisy), budget, psnr, e.OperatingPoints)
		}
		before = e.OperatingPoints[0].BER
	}
	if before < 0.05 {
		t.Errorf("with bytes to spare, it is exact only up to BER %g", before)
	}
}

func TestALostStartCostsOnlyTheFinestDetail(t *testing.T) {
	m := photo(t, 256, 256, true)
	for _, design := range []float64{0, 0.005} {
		for _, budget := range []int{2400, 5000, 17_000} {
			e := encoded(t, m, budget, design)
			half, _ := received(t, m, e.Data[:len(e.Data)/2])
			for _, start := range [][]byte{make([]byte, frame.LateStart), junk(frame.LateStart)} {
				if psnr, damage := received(t, m, slices.Concat(start, e.Data[len(start):])); psnr < max(18, half) || !damage.Found {
					t.Errorf("%d bytes for BER %g: %.1f dB, and the first half alone gives %.1f", budget, design, psnr, half)
				}
			}
		}
	}
}

func TestACutIsNoBitError(t *testing.T) {
	m := photo(t, 128, 128, false)
	for _, design := range []float64{0, 0.005} {
		e := encoded(t, m, 4000, design)
		for _, cut := range []int{1, 5, 6, 300, 2000} {
			if _, damage := received(t, m, e.Data[:len(e.Data)-cut]); damage.BER != 0 || !damage.Found {
				t.Errorf("designed for %g, less %d bytes: %+v", design, cut, damage)
			}
		}
	}
}

// FuzzFile reaches the fields that the frame's checksum would target, and checks
// that behind a sound header any payload gives a picture.
func FuzzFile(f *testing.F) {
	for i, design := range designs {
		framed, err := frame.Open(signal.Received{Bytes: encoded(f, photo(f, 50, 40, i%2 == 0), 300+700*i, design).Data})
		if err != nil {
			f.Fatal(err)
		}
		f.Add(framed.Header, framed.Payload.Bytes, false)
		f.Add(framed.Header, junk(len(framed.Payload.Bytes)), true)
	}
	f.Fuzz(func(t *testing.T, header, payload []byte, plain bool) {
		file, err := Open(&frame.Frame{Header: header, Payload: signal.Received{Bytes: payload}}, 1<<14)
		if err != nil {
			return
		}
		m, damage, err := file.Decode(t.Context(), format.DecodeOptions{Plain: plain})
		if err != nil || m.Bounds() != file.Lines(0, file.Height) || !(damage.BER >= 0 && damage.BER <= 0.5) {
			t.Fatalf("another size than %+v, or BER %v, or %v", file.Shape, damage.BER, err)
		}
		if slices.ContainsFunc(file.Info.Parts, func(p format.Part) bool { return p.Bits < 0 }) {
			t.Errorf("parts %v", file.Info.Parts)
		}
	})
}
