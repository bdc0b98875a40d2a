package codec

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

// A pin is what a release made of one of its own files. testdata/README.md explains the fields.
type pin struct {
	File   string `json:"file"`
	Bytes  string `json:"bytes"`
	Pixels string `json:"pixels"`
	Noisy  []struct {
		BER      float64 `json:"ber"`
		Plain    string  `json:"plain"`
		Repaired float64 `json:"repaired"`
	} `json:"noisy"`
}

func shortHash(data []byte) string { return fmt.Sprintf("%.12x", sha256.Sum256(data)) }

func pixelHash(m image.Image) string {
	if gray, ok := m.(*image.Gray); ok {
		return shortHash(gray.Pix)
	}
	return shortHash(m.(*image.RGBA).Pix)
}

func readPins(t *testing.T, folder string) (pins []pin) {
	lines, err := os.ReadFile(filepath.Join(folder, "pins.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(lines) {
		var p pin
		if err := json.Unmarshal(line, &p); err != nil {
			t.Fatal(err)
		}
		pins = append(pins, p)
	}
	return pins
}

func (p pin) check(t *testing.T, folder string) {
	data, err := os.ReadFile(filepath.Join(folder, p.File))
	if err != nil {
		t.Fatal(err)
	}
	if got := shortHash(data); got != p.Bytes {
		t.Fatalf("the file was rewritten: its hash is %s, want %s", got, p.Bytes)
	}
	clean := decoded(t, data, nil)
	if got := pixelHash(clean.Image); got != p.Pixels || clean.Damage.Found {
		t.Errorf("pixels %s, want %s; damage found: %v", got, p.Pixels, clean.Damage.Found)
	}
	for _, trial := range p.Noisy {
		received := sent(t, data, noise.BSC{BER: trial.BER}, 1)
		if got := pixelHash(decoded(t, received, plainly).Image); got != trial.Plain {
			t.Errorf("BER %g without repair: pixels %s, want %s", trial.BER, got, trial.Plain)
		}
		if testing.Short() {
			continue // repair is no part of the format, and takes minutes in an emulator
		}
		// Repair may change, as long as it does not get worse.
		if got := quality(t, clean.Image, decoded(t, received, nil).Image); got < trial.Repaired-0.1 {
			t.Errorf("BER %g: %.2f dB from the clean picture, want %.2f", trial.BER, got, trial.Repaired)
		}
	}
}

func TestGoldenFilesOfRealSize(t *testing.T) {
	folder := filepath.Join("testdata", "v1")
	for _, p := range readPins(t, folder) {
		t.Run(p.File, func(t *testing.T) { p.check(t, folder) })
	}
}
