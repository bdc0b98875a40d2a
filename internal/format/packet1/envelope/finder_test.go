package envelope

import (
	"bytes"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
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
	f := NewFinder(signal.Packed, func(found Found) {
		if found.Mode == m && bytes.Count(found.Body, found.Body[:1]) == len(found.Body) {
			numbers = append(numbers, found.Body[0])
		}
	})
	f.Feed(data)
	f.Flush()
	slices.Sort(numbers)
	return numbers
}

func TestATurnOfPolarityCostsOnePacket(t *testing.T) {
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

func TestOneGoodLeadFindsItsNeighbours(t *testing.T) {
	m := Mode{100, 12}
	data := row(m, 5)
	for _, i := range []int{0, 1, 3, 4} {
		clear(data[i*m.Size:][:codedLeadBytes])
	}
	if got := findRow(m, data); !bytes.Equal(got, []byte{1, 2, 3, 4, 5}) {
		t.Errorf("found %v", got)
	}
}

func TestFalseLeadsHideNoPacket(t *testing.T) {
	m := Mode{100, 12}
	flood := slices.Concat(row(Mode{300, 3}, 1)[:codedLeadBytes], row(Mode{MaxSize, 0}, 1)[:plainLeadBytes])
	if got := findRow(m, slices.Concat(bytes.Repeat(flood, 200), row(m, 12))); len(got) != 12 {
		t.Errorf("found %v", got)
	}
}

func TestALongReceptionIsHeldInBoundedMemory(t *testing.T) {
	found, data := 0, slices.Concat(row(Mode{64, 8}, 50), row(Mode{64, 0}, 50))
	f := NewFinder(signal.Packed, func(Found) { found++ })
	for range 40 {
		f.Feed(data)
	}
	const most = 2 * heldBits
	if k := f.tracks[0]; found < 4000 || k.End()-k.Start() > most || len(k.queued)+len(k.decoded)+len(k.tasks) > 2*most/(8*64) {
		t.Errorf("%d packets leave %d bits, %d+%d places and %d tasks", found, k.End()-k.Start(), len(k.queued), len(k.decoded), len(k.tasks))
	}
}
