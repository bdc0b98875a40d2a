package vlrs

import (
	"cmp"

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
