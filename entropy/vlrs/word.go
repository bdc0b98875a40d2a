package vlrs

import (
	"cmp"
	"math/bits"

	"github.com/imgmux/imgmux/entropy"
)

func word(bits, length int) entropy.Word { return entropy.Word{Bits: uint64(bits), Len: length} }

// aligned returns the bits of w with the first one in bit 63.
func aligned(w entropy.Word) uint64 { return w.Bits << (64 - w.Len) }

// compare orders words as a dictionary does: a prefix comes just before its extensions.
func compare(a, b entropy.Word) int {
	return cmp.Or(cmp.Compare(aligned(a), aligned(b)), a.Len-b.Len)
}

func concat(a, b entropy.Word) entropy.Word {
	return entropy.Word{Bits: a.Bits<<b.Len | b.Bits, Len: a.Len + b.Len}
}

// head returns the first n bits of w.
func head(w entropy.Word, n int) entropy.Word {
	return entropy.Word{Bits: w.Bits >> (w.Len - n), Len: n}
}

// tail returns the last n bits of w.
func tail(w entropy.Word, n int) entropy.Word {
	return entropy.Word{Bits: w.Bits & (1<<n - 1), Len: n}
}

func complement(w entropy.Word) entropy.Word {
	return tail(entropy.Word{Bits: ^w.Bits}, w.Len)
}

func hasPrefix(w, prefix entropy.Word) bool {
	return prefix.Len <= w.Len && head(w, prefix.Len) == prefix
}

func hasSuffix(w, suffix entropy.Word) bool {
	return suffix.Len <= w.Len && tail(w, suffix.Len) == suffix
}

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
