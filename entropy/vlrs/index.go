package vlrs

import "math/bits"

// An index finds the word of a prefix code with which some bits begin. One table
// look-up does it, but for words much longer than most, which it bisects.
type index struct {
	keys    []uint64 // the words, aligned and in order
	shift   uint     // takes a window to its bucket
	buckets []bucket
}

// A bucket holds the range of keys that the windows with the same first bits can find.
type bucket struct{ first, last int32 }

// newIndex takes ordered keys of at most maxLen bits.
func newIndex(keys []uint64, maxLen int) index {
	width := min(maxLen, bits.Len(uint(len(keys)))+3)
	x := index{keys: keys, shift: uint(64 - width), buckets: make([]bucket, 1<<width)}
	found := int32(0)
	advance := func(window uint64) int32 {
		for int(found)+1 < len(keys) && keys[found+1] <= window {
			found++
		}
		return found
	}
	for i := range x.buckets {
		start := uint64(i) << x.shift
		x.buckets[i].first = advance(start)
		x.buckets[i].last = advance(start | (1<<x.shift - 1))
	}
	return x
}

// find returns the position of the last key not above the window, or else 0.
// Bits outside an incomplete code thus find a neighbouring word.
func (x *index) find(window uint64) int32 {
	b := x.buckets[window>>x.shift]
	for b.first < b.last {
		if middle := (b.first + b.last + 1) >> 1; x.keys[middle] <= window {
			b.first = middle
		} else {
			b.last = middle - 1
		}
	}
	return b.first
}
