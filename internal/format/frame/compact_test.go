package frame

import (
	"bytes"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

var strengths = []Strength{Bare, Half, Third, Sixth, Full}

func sealAt(t testing.TB, s Strength, header, payload []byte) []byte {
	file, err := s.Seal(header, payload)
	if err != nil || len(file) != s.Overhead(len(header))+len(payload) {
		t.Fatalf("strength %d: %d bytes, %v", s, len(file), err)
	}
	return file
}

func opens(data, header []byte) bool {
	f, err := Open(signal.Received{Bytes: data})
	return err == nil && f.Version == Version2 && bytes.HasPrefix(f.Header, header)
}

func TestEveryStrengthComesBack(t *testing.T) {
	for _, s := range strengths {
		for _, headerLength := range []int{0, 7, 8, 15, 17, 18} {
			for _, payloadLength := range []int{0, 511, 512, 2048} {
				header, payload := randomBytes(headerLength), randomBytes(payloadLength)
				file := sealAt(t, s, header, payload)
				f, err := Open(signal.Received{Bytes: file})
				if err != nil || !opens(file, header) || f.Damaged || !bytes.Equal(f.Payload.Bytes, payload) || f.Overhead != len(file)-len(payload) || !HasMagic(file) {
					t.Fatalf("strength %d, header %d, payload %d: %+v, %v", s, headerLength, payloadLength, f, err)
				}
			}
		}
	}
}

func TestABareFrame(t *testing.T) {
	file := sealAt(t, Bare, []byte("abc"), []byte("payload"))
	if want := "\x8dIMX\x23abc" + "\x47\x1c" + "payload"; string(file) != want {
		t.Errorf("got %q, want %q", file, want)
	}
	for bit := range 8 * Bare.Overhead(3) {
		hit := slices.Clone(file)
		hit[bit/8] ^= 1 << (bit % 8)
		if _, err := Open(signal.Received{Bytes: hit}); err == nil {
			t.Errorf("bit %d was flipped unnoticed", bit)
		}
	}
}

func TestEachLightFrameHoldsToItsBER(t *testing.T) {
	const trials = 300
	header := randomBytes(12)
	for s, ber := range map[Strength]float64{Half: 0.015, Third: 0.05, Sixth: 0.12} {
		file, lost := sealAt(t, s, header, randomBytes(2048)), 0
		for seed := range uint64(trials) {
			noisy := slices.Clone(file)
			if _, err := (noise.BSC{BER: ber}).Corrupt(noisy, 8*len(noisy), seed); err != nil {
				t.Fatal(err)
			}
			if !opens(noisy, header) {
				lost++
			}
		}
		if lost > 1 {
			t.Errorf("strength %d: %d of %d lost at BER %g", s, lost, trials, ber)
		}
	}
}

func TestALightFrameOutlivesItsStartAndItsSecondHalf(t *testing.T) {
	for _, s := range lightStrengths {
		for _, length := range lightLengths {
			header := randomBytes(length)
			for _, start := range [][]byte{make([]byte, LateStart), randomBytes(LateStart)} {
				file := sealAt(t, s, header, randomBytes(2048))
				if copy(file, start); !opens(file[:len(file)/2], header) {
					t.Errorf("strength %d, header of %d bytes: lost", s, length)
				}
			}
		}
	}
}
