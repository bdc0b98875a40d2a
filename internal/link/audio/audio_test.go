package audio

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestSamplesDoNotDependOnHowTheBytesArrive(t *testing.T) {
	files := examples()
	files["stereo"] = floatWAV(12000, hiss(12000, 0.1, 1), sweep(12000, 12000))
	for name, file := range files {
		want, _ := decoded(t, file)
		got := must(readAll(must(NewReader(iotest.OneByteReader(bytes.NewReader(file)))), 7))
		if len(want) < 12000 || !slices.Equal(got, want) {
			t.Errorf("%s: %d samples byte by byte differ from the %d at once", name, len(got), len(want))
		}
	}
}

// A stall is a pipe that has nothing more for now.
type stall struct{ reached bool }

var errStalled = errors.New("the pipe broke")

func (s *stall) Read([]byte) (int, error) {
	s.reached = true
	return 0, errStalled
}

func TestWhatHasArrivedIsReturnedBeforeWaiting(t *testing.T) {
	for format, file := range examples() {
		pipe := new(stall)
		r := must(NewReader(io.MultiReader(bytes.NewReader(file[:len(file)/2]), pipe)))
		arrived, block := 0, make([]float32, 1<<20)
		for n := 0; !pipe.reached; n, _ = r.Read(block) {
			arrived += n
		}
		if _, err := readAll(r, 99); arrived < 6000-flacBlock || err != errStalled {
			t.Errorf("%s: %d samples of 6000 came before the wait, which ended in %v", format, arrived, err)
		}
	}
	if _, err := NewReader(io.MultiReader(strings.NewReader("RIFF....WAVE"), new(stall))); err != errStalled {
		t.Errorf("a broken pipe in the header gives %v", err)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	data := chunk("data", make([]byte, 8))
	flacFile, _ := flacOf(12000, nil)
	flac32 := slices.Concat(flacFile[:20], []byte{flacFile[20] | 1}, flacFile[21:])
	for cause, file := range map[string][]byte{
		"not a sound":         nil,
		"needs 8000":          wav16(7999, nil),
		"at most 768000":      wav16(1<<30, nil),
		"999 channels":        riff(formatChunk(1, 999, 8000, 2, 16), data),
		"number 17":           riff(formatChunk(17, 1, 8000, 1, 4), data),
		"no format":           riff(data),
		"WAV sound: its head": wav16(8000, nil)[:30],
		"FLAC sound: its hea": flacFile[:20],
		"32 bits":             flac32,
		"8 kHz":               mp3Of("8000"),
		"no frames":           id3Tag(20),
		"AIFF cannot be read": []byte("FORM....AIFF"),
	} {
		if _, err := NewReader(bytes.NewReader(file)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, file := range examples() {
		f.Add(file[:2000])
	}
	f.Add(mp3Of("44100")[:2000])
	f.Add(floatWAV(8000, sweep(8000, 99), hiss(99, 1, 1)))
	f.Fuzz(func(t *testing.T, file []byte) {
		Format(file)
		r, err := NewReader(bytes.NewReader(file))
		if err != nil {
			return
		}
		block := make([]float32, 4096)
		for range 1000 {
			n, err := r.Read(block)
			if slices.ContainsFunc(block[:n], func(x float32) bool { return !(math.Abs(float64(x)) <= 1<<32) }) || (n == 0) != (err != nil) {
				t.Fatalf("%v, %v", block[:n], err)
			}
			if err != nil {
				break
			}
		}
		if l := r.Level(); math.IsNaN(l.RMS + l.Peak + l.Clipped + l.Floor) {
			t.Fatalf("%+v", l)
		}
	})
}
