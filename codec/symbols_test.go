package codec

import (
	"errors"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/imgmux/imgmux/noise"
)

func TestSymbolOptionsReachTheEncoder(t *testing.T) {
	m := photo(t, 192, 128, true)
	psnrAt := func(snr float64, o *SymbolOptions, wantSymbols int) float64 {
		sent, err := EncodeSymbols(t.Context(), m, o)
		if err != nil || len(sent) != wantSymbols {
			t.Fatalf("%+v: %d symbols, %v", o, len(sent), err)
		}
		heard, _ := noise.ComplexAWGN{SNR: snr}.Transmit(sent, 1)
		d, err := DecodeSymbols(t.Context(), heard, nil)
		if err != nil || d.SNR < snr-1.5 || d.SNR > snr+1.5 {
			t.Fatalf("%+v at %g dB: %+v, %v", o, snr, d, err)
		}
		return quality(t, m, d.Image)
	}
	const samples = 192 * 128 * 3
	usual := psnrAt(10, nil, samples/16)
	if more := psnrAt(10, &SymbolOptions{Symbols: 20000}, 20000); more < usual+3 {
		t.Errorf("four times the symbols give %.1f dB, not well over %.1f", more, usual)
	}
	if designed := psnrAt(10, &SymbolOptions{DesignSNR: new(10.0), MinSNR: 10}, samples/16); designed < usual+1 {
		t.Errorf("made for its SNR it gives %.1f dB, not well over %.1f", designed, usual)
	}
	psnrAt(10, &SymbolOptions{Gray: true, Ratio: 0.25}, samples/3/4)

	for field, o := range map[string]*SymbolOptions{"Ratio": {Ratio: -1}, "Symbols": {Symbols: -1}, "MinSNR": {MinSNR: 99}, "DesignSNR": {DesignSNR: new(-50.0)}} {
		_, err := EncodeSymbols(t.Context(), m, o)
		if e, ok := errors.AsType[*OptionError](err); !ok || e.Field != field {
			t.Errorf("%s: got %v", field, err)
		}
	}
	if _, err := DecodeSymbols(t.Context(), nil, nil); !errors.As(err, new(FormatError)) {
		t.Errorf("no symbols: got %v", err)
	}
}

// BenchmarkSymbols sets a photograph's round trip beside AVIF's, which is timed in the same run.
func BenchmarkSymbols(b *testing.B) {
	if _, err := exec.LookPath("avifenc"); err != nil {
		b.Skip(err)
	}
	m, dir := photo(b, 768, 512, true), b.TempDir()
	in, coded := filepath.Join(dir, "in.png"), filepath.Join(dir, "coded.avif")
	file, err := os.Create(in)
	if err != nil || errors.Join(png.Encode(file, m), file.Close()) != nil {
		b.Fatal("cannot write", in)
	}
	var avif time.Duration
	for b.Loop() {
		sent, err := EncodeSymbols(b.Context(), m, nil)
		heard, _ := noise.ComplexAWGN{SNR: 10}.Transmit(sent, 1)
		_, decodeErr := DecodeSymbols(b.Context(), heard, nil)

		b.StopTimer()
		start := time.Now()
		err = errors.Join(err, decodeErr,
			exec.Command("avifenc", "-j", "all", "-s", "4", "-y", "444", "-d", "10", "--min", "0", "--max", "63",
				"-a", "end-usage=q", "-a", "tune=psnr", "-a", "cq-level=26", in, coded).Run(),
			exec.Command("avifdec", coded, filepath.Join(dir, "out.png")).Run())
		avif += time.Since(start)
		if err != nil {
			b.Fatal(err)
		}
		b.StartTimer()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(avif), "x-AVIF")
}
