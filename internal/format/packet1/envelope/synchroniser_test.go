package envelope

import (
	"bytes"
	"encoding/base64"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

// row returns packets whose bodies repeat the bytes 1, 2, 3 and so on.
func row(m Mode, count int) (data []byte) {
	for i := range count {
		data = append(data, m.Seal(bytes.Repeat([]byte{byte(i + 1)}, m.BodyBytes()))...)
	}
	return data
}

// findRow returns, in rising order, which packets of a row are found in data.
func findRow(m Mode, data []byte) (numbers []byte) {
	f := NewSynchroniser(signal.Packed, func(found Found) {
		if found.Mode == m && bytes.Count(found.Body, found.Body[:1]) == len(found.Body) {
			numbers = append(numbers, found.Body[0])
		}
	})
	f.Feed(data)
	f.Flush()
	slices.Sort(numbers)
	return numbers
}

func TestAnInversionCostsOnePacket(t *testing.T) {
	for _, m := range []Mode{{100, 0}, {100, 12}} {
		data := row(m, 5)
		for i := 250; i < len(data); i++ {
			data[i] ^= 0xff
		}
		if got := findRow(m, data); !bytes.Equal(got, []byte{1, 2, 4, 5}) {
			t.Errorf("%v: found %v", m, got)
		}
	}
}

func TestOneGoodPreambleFindsItsNeighbours(t *testing.T) {
	m := Mode{100, 12}
	data := row(m, 5)
	for _, i := range []int{0, 1, 3, 4} {
		clear(data[i*m.Size:][:codedPreambleBytes])
	}
	if got := findRow(m, data); !bytes.Equal(got, []byte{1, 2, 3, 4, 5}) {
		t.Errorf("found %v", got)
	}
}

func TestSoftValuesAreSearchedInMemory(t *testing.T) {
	m, random := Mode{100, 12}, rand.New(rand.NewPCG(1, 2))
	const count, sigma = 250, 0.36 // more than a hypothesis holds
	samples := slices.Concat(demodtest.Noise(random, 77, 1), demodtest.Samples(random, row(m, count), signal.Orientation{Inverted: true}, sigma))
	llrs, zeroOne := make(signal.LLRs, len(samples)), make(signal.Samples, len(samples))
	for i, sample := range samples {
		llrs[i], zeroOne[i] = 2*sample/(sigma*sigma), float32(math.Float32bits(sample)>>31)
	}
	for name, r := range map[string]signal.Signal{
		"samples": signal.Samples(samples), "LLRs": llrs, "0 and 1": zeroOne,
		"a file": signal.File{Data: demodtest.Store(samples, signal.Float32)},
	} {
		found := 0
		Search(r, func(f Found) {
			if f.Mode == m && f.Form.Inverted && bytes.Count(f.Body, f.Body[:1]) == len(f.Body) {
				found++
			}
		})
		if found != count {
			t.Errorf("%s: %d of %d packets", name, found, count)
		}
	}
}

func TestFalsePreamblesHideNoPacket(t *testing.T) {
	m := Mode{100, 12}
	flood := slices.Concat(row(Mode{300, 3}, 1)[:codedPreambleBytes], row(Mode{MaxSize, 0}, 1)[:plainPreambleBytes])
	if got := findRow(m, slices.Concat(bytes.Repeat(flood, 200), row(m, 12))); len(got) != 12 {
		t.Errorf("found %v", got)
	}
}

func TestALongReceptionIsHeldInBoundedMemory(t *testing.T) {
	found, data := 0, slices.Concat(row(Mode{64, 8}, 50), row(Mode{64, 0}, 50))
	f := NewSynchroniser(signal.Packed, func(Found) { found++ })
	for range 40 {
		f.Feed(data)
	}
	const most = 2 * heldBits
	if k := f.searches[0]; found < 4000 || k.End()-k.Start() > most || len(k.queued)+len(k.decoded)+len(k.tasks) > 2*most/(8*64) {
		t.Errorf("%d packets leave %d bits, %d+%d places and %d tasks", found, k.End()-k.Start(), len(k.queued), len(k.decoded), len(k.tasks))
	}
}

func TestTextGivesNoCandidates(t *testing.T) {
	noise := make([]byte, 1<<15)
	rand.NewChaCha8([32]byte{}).Read(noise)
	for _, form := range []signal.Form{signal.Packed, signal.PackedLow} {
		f := NewSynchroniser(form, func(found Found) { t.Fatalf("as %v, found %+v", form, found.Mode) })
		f.Feed([]byte(base64.StdEncoding.EncodeToString(noise)))
		f.Flush()
	}
}
