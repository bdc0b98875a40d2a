package frame

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

func TestPilotsAreTheFramesBytes(t *testing.T) {
	for _, size := range []struct {
		strength        Strength
		header, payload int
	}{{Full, 5, 0}, {Full, 40, 900}, {Full, 40, 70000}, {Sixth, 9, 3000}, {Third, 15, 700}, {Half, 5, 50}, {Bare, 9, 100}} {
		payload := make([]byte, size.payload)
		signal.Scramble(payload)
		data, _ := size.strength.Seal(bytes.Repeat([]byte{7}, size.header), payload)
		f, err := Open(signal.Received{Bytes: data})
		if err != nil {
			t.Fatal(err)
		}
		stands := func(pattern []sync.Pilot) bool {
			return !slices.ContainsFunc(pattern, func(m sync.Pilot) bool { return m.At >= len(data) || data[m.At] != m.Value })
		}
		pilots := f.Pilots()
		if len(pilots) != len(data)-len(payload) || !stands(pilots) || !slices.ContainsFunc(Patterns(), stands) {
			t.Errorf("%+v: the pilots are not in the file", size)
		}
		if again := f.Refill(signal.Received{Bytes: data}); !reflect.DeepEqual(again, f) {
			t.Errorf("%+v: refilled with the same bytes, the frame differs", size)
		}
		for i, b := range payload {
			if data[sync.Place(pilots, i)] != b {
				t.Fatalf("%+v: byte %d of the payload is misplaced", size, i)
			}
		}
	}
}
