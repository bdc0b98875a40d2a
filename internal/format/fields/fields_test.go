package fields

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestNumbersInAHeader(t *testing.T) {
	numbers := []int{0, 1, -1, 2, 7, -8, 1000, 1 << 26}
	w := Writing()
	for _, v := range numbers {
		w.Signed(&v, 2)
	}
	if got, want := w.Writer.String(), "100"+"110"+"101"+"01000"; !strings.HasPrefix(got, want) {
		t.Errorf("got %s, want it to start with %s", got, want)
	}
	r, got := Reading(w.Writer.Bytes()), make([]int, len(numbers))
	for i := range got {
		r.Signed(&got[i], 2)
	}
	if r.Err() != nil || !slices.Equal(got, numbers) {
		t.Errorf("got %v, %v", got, r.Err())
	}
	r = Reading(slices.Concat(make([]byte, 8), bytes.Repeat([]byte{0xff}, 16)))
	if r.Number(&got[1], 0); r.Err() == nil || got[1] != 0 {
		t.Errorf("a number of 65 bits was read as %d", got[1])
	}
}

func TestRangesAreRoundedOutwards(t *testing.T) {
	for _, v := range []float32{0, 1, -1, 0.3, -0.3, 511.99, -1e-20} {
		low, high := RoundAway(v, -1), RoundAway(v, 1)
		if low > v || high < v || float64(high-low) > math.Abs(float64(v))/128 || (math.Float32bits(low)|math.Float32bits(high))&0xffff != 0 {
			t.Errorf("%v lies between %v and %v", v, low, high)
		}
	}
}
