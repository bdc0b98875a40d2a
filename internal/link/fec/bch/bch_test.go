package bch

import (
	"math/bits"
	"testing"
)

func TestCodewordsAreEightBitsApartAndSurviveThreeErrors(t *testing.T) {
	for message := 1; message < 1<<16; message++ {
		word := Encode(uint16(message))
		if weight := bits.OnesCount32(word); weight < 8 {
			t.Fatalf("message %#x has a word of weight %d", message, weight)
		}
		errors := uint32(1)<<(message%32) | 1<<(message/32%32) | 1<<(message/1024%32)
		if got, ok := Decode(word ^ errors); !ok || int(got) != message {
			t.Fatalf("message %#x with errors %#x decodes to %#x, %t", message, errors, got, ok)
		}
	}
}
