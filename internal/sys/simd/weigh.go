package simd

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
	for ; len(dst) > 0; dst, at = dst[WeighStep:], at+WeighStep {
		var sums [WeighStep]int32
		for _, pair := range taps {
			for t, offset := range pair.Offsets {
				addMagnitudes(&sums, (*[WeighStep]byte)(src[at+int(offset):]), int32(pair.Weights[t]))
			}
		}
		for i, sum := range &sums {
			dst[i] = uint16(min(65535, int32(start)+sum))
		}
	}
}

func addMagnitudes(sums *[WeighStep]int32, row *[WeighStep]byte, weight int32) {
	for i := 0; i <= WeighStep-8; i += 8 {
		s, v := (*[8]int32)(sums[i:i+8]), (*[8]byte)(row[i:i+8])
		if v[0]|v[1]|v[2]|v[3]|v[4]|v[5]|v[6]|v[7] == 0 {
			continue
		}
		sum := func(j int) int32 { return s[j] + weight*max(int32(int8(v[j])), -int32(int8(v[j]))) }
		s[0], s[1], s[2], s[3] = sum(0), sum(1), sum(2), sum(3)
		s[4], s[5], s[6], s[7] = sum(4), sum(5), sum(6), sum(7)
	}
}
