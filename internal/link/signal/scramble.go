package signal

import "encoding/binary"

// Pattern returns the i-th output, counted from 0, of SplitMix64 seeded with 0.
func Pattern(i int) uint64 {
	z := uint64(i+1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Scramble is an additive scrambler: it adds a fixed pseudo-random sequence to data, and
// a second call takes it off. Data then has no long runs, so any that arrive are dropouts.
func Scramble(data []byte) {
	i := 0
	for ; len(data) >= 8; i, data = i+1, data[8:] {
		binary.BigEndian.PutUint64(data, binary.BigEndian.Uint64(data)^Pattern(i))
	}
	for j := range data {
		data[j] ^= byte(Pattern(i) >> (56 - 8*j))
	}
}

// ScrambleFrom is Scramble for data that stands so many bytes into the scrambled whole.
func ScrambleFrom(data []byte, offset int) {
	for i := range data {
		data[i] ^= byte(Pattern((offset+i)/8) >> (56 - (offset+i)%8*8))
	}
}

// ShortestDropout is a run of equal bytes that scrambled data all but never holds.
const ShortestDropout = 6

// Dropouts lists, in order, the runs of equal bytes with which a receiver fills gaps.
func Dropouts(data []byte) []Span {
	var runs []Span
	for i := 1; i < len(data); i += ShortestDropout - 1 {
		if data[i] != data[i-1] {
			continue
		}
		from, to := i-1, i+1
		for from > 0 && data[from-1] == data[i] {
			from--
		}
		for to < len(data) && data[to] == data[i] {
			to++
		}
		if to-from >= ShortestDropout {
			runs = append(runs, Span{from, to})
			i = to + 1 - (ShortestDropout - 1)
		}
	}
	return runs
}
