// Package bch is the extended BCH(32, 16) code, which corrects three errors.
package bch

import (
	"math/bits"
	"sync"
)

const (
	generator = 0x8faf
	maxErrors = 3
)

// Encode returns the message, 15 bits of remainder, and a bit that makes the weight even.
func Encode(message uint16) uint32 {
	remainder := uint32(message) << 15
	for bit := 15; bit >= 0; bit-- {
		remainder ^= generator << bit * (remainder >> (15 + bit) & 1)
	}
	word := uint32(message)<<16 | remainder<<1
	return word | uint32(bits.OnesCount32(word)&1)
}

// Decode returns the message of the codeword within three bits of word, if there is one.
func Decode(word uint32) (message uint16, ok bool) {
	wrong, ok := cosetLeaders()[syndrome(word)]
	return uint16((word ^ wrong) >> 16), ok
}

func syndrome(word uint32) uint16 { return uint16(word ^ Encode(uint16(word>>16))) }

// cosetLeaders gives the errors behind each syndrome that can be corrected.
var cosetLeaders = sync.OnceValue(func() map[uint16]uint32 {
	leaders := map[uint16]uint32{}
	var add func(errors uint32)
	add = func(errors uint32) {
		leaders[syndrome(errors)] = errors
		for bit := bits.Len32(errors); bit < 32 && bits.OnesCount32(errors) < maxErrors; bit++ {
			add(errors | 1<<bit)
		}
	}
	add(0)
	return leaders
})
