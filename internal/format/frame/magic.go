package frame

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Magic opens every file. A bare one has only its first shortMagic bytes.
const Magic = "\x8dIMX\xb6\x1f\xe2\x74"

const (
	shortMagic     = 4
	magicTolerance = 16 // of 64 bits; one random file in 26,000 comes as close
)

// HasMagic reports whether data starts with something near to Magic.
func HasMagic(data []byte) bool {
	return bytes.HasPrefix(data, []byte(Magic[:shortMagic])) || len(data) >= len(Magic) &&
		bits.OnesCount64(binary.BigEndian.Uint64(data)^binary.BigEndian.Uint64([]byte(Magic))) <= magicTolerance
}

// MagicPatterns is HasMagic for image.RegisterFormat, which can only match a byte
// exactly or not at all. Any four right bytes will do: a BER of 0.02 leaves fewer in
// four files of a thousand. But the I may not be the only right one in the first half:
// TIFF, GIF and WebP have it too, and a length or an offset for their second half.
func MagicPatterns() (patterns []string) {
	const wanted, letterI, firstHalf = 4, 1 << 1, 1<<shortMagic - 1
	for kept := range uint(1) << len(Magic) {
		if bits.OnesCount(kept) != wanted || kept&firstHalf == letterI {
			continue
		}
		pattern := []byte(Magic)
		for i := range pattern {
			if kept>>i&1 == 0 {
				pattern[i] = '?'
			}
		}
		patterns = append(patterns, string(pattern))
	}
	return patterns
}
