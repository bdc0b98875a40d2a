package simd

import "encoding/binary"

// A TapPair is two terms of a weighted sum. Weights are at most 127.
type TapPair struct {
	Offsets [2]int32
	Weights [2]uint8
}

// WeighStep divides the length of every dst of WeighMagnitudes.
const WeighStep = 32

// WeighMagnitudes sets dst[i] to start plus the sum of weight·|src[at+i+offset]|
// over the taps, or to 65535 if that is less. src holds signed bytes above −128,
// and the caller keeps every index within it.
func WeighMagnitudes(dst []uint16, src []byte, at int, start uint16, taps []TapPair) {
	weighMagnitudes(dst, src, at, start, taps)
}

// weighMagnitudesGo skips zeros, which most bytes are, eight at a time.
func weighMagnitudesGo(dst []uint16, src []byte, at int, start uint16, taps []TapPair) {
	for i := range dst {
		dst[i] = start
	}
	for _, pair := range taps {
		for t, offset := range pair.Offsets {
			row, weight := src[at+int(offset):][:len(dst)], int(pair.Weights[t])
			for i := 0; i < len(row); i += 8 {
				for j, word := i, binary.LittleEndian.Uint64(row[i:]); word != 0; j, word = j+1, word>>8 {
					v := int(int8(word))
					dst[j] = uint16(min(65535, int(dst[j])+weight*max(v, -v)))
				}
			}
		}
	}
}
