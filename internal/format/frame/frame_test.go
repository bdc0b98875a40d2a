package frame

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

func randomBytes(n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{byte(n)}).Read(data)
	return data
}

func seal(t testing.TB, header, payload []byte) []byte {
	file, err := Seal(1, header, payload)
	if err != nil || len(file) != Overhead(len(header))+len(payload) {
		t.Fatalf("%d bytes, %v", len(file), err)
	}
	return file
}

func TestEverySizeComesBack(t *testing.T) {
	for _, headerLength := range []int{0, 1, 40, 700} {
		for _, payloadLength := range []int{0, 1, 100, 999, 5000, 100000} {
			header, payload := randomBytes(headerLength), make([]byte, payloadLength)
			f, err := Open(signal.Received{Bytes: seal(t, header, payload)})
			if err != nil || f.Version != 1 || f.Damaged || !bytes.Equal(f.Header, header) || !bytes.Equal(f.Payload.Bytes, payload) {
				t.Fatalf("header %d, payload %d: %+v, %v", headerLength, payloadLength, f, err)
			}
		}
	}
}

func TestHeaderSurvivesOneErrorInTen(t *testing.T) {
	header := randomBytes(300)
	file := seal(t, header, nil)
	random := rand.New(rand.NewPCG(1, 2))
	trials, lost, wrong, seen := 1000, 0, 0, 0
	if testing.Short() {
		trials = 20
	}
	for range trials {
		noisy := slices.Clone(file)
		for i := range 8 * len(noisy) {
			if random.Float64() < 0.1 {
				noisy[i/8] ^= 1 << (i % 8)
			}
		}
		f, err := Open(signal.Received{Bytes: noisy})
		if err != nil || !bytes.Equal(f.Header, header) {
			lost++
			continue
		}
		wrongHere, seenHere := f.Errors()
		wrong, seen = wrong+wrongHere, seen+seenHere
	}
	if ber := float64(wrong) / float64(seen); lost > trials/1000 || ber < 0.097 || ber > 0.103 {
		t.Errorf("%d of %d lost; estimated BER %v", lost, trials, ber)
	}
}

func TestHeaderSurvivesABurstAnywhere(t *testing.T) {
	header := randomBytes(35)
	file := seal(t, header, randomBytes(4000))
	for at := 0; at < 1500; at += 50 {
		for _, fill := range [][]byte{make([]byte, 500), randomBytes(200)} {
			hit := slices.Clone(file)
			copy(hit[at:], fill)
			if f, err := Open(signal.Received{Bytes: hit[:len(hit)/2]}); err != nil || !bytes.Equal(f.Header, header) {
				t.Errorf("%d bytes at %d: %v", len(fill), at, err)
			}
		}
	}
}

func TestFailuresAreToldApart(t *testing.T) {
	for want, data := range map[error][]byte{
		ErrEmpty:   nil,
		ErrForeign: randomBytes(9000),
		ErrHeader:  append([]byte("\x8cIMX\xb6\x1f\xe2\x75"), randomBytes(9000)...),
	} {
		if _, err := Open(signal.Received{Bytes: data}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(seal(f, []byte("header"), randomBytes(400)))
	f.Add([]byte(Magic))
	f.Fuzz(func(t *testing.T, data []byte) {
		if opened, err := Open(signal.Received{Bytes: data}); err == nil && len(opened.Payload.Bytes) >= len(data) {
			t.Errorf("%d bytes gave a payload of %d", len(data), len(opened.Payload.Bytes))
		}
	})
}
