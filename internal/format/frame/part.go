package frame

import (
	"math/bits"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// A part is a codeword of length bytes, found at every stride-th byte of rx.
type part struct {
	rx             signal.Received
	length, stride int
}

func (p part) arrived() int {
	return min(p.length, (len(p.rx.Bytes)+p.stride-1)/p.stride)
}

// erased reports whether byte i lies in a run of equal bytes, which is how a
// receiver fills a dropout.
func (p part) erased(i int) bool {
	data, at := p.rx.Bytes, i*p.stride
	from, to := at, at+1
	for from > 0 && to-from < signal.ShortestDropout && data[from-1] == data[at] {
		from--
	}
	for to < len(data) && to-from < signal.ShortestDropout && data[to] == data[at] {
		to++
	}
	return to-from == signal.ShortestDropout
}

func (p part) llrs() []int8 {
	llrs := make([]int8, 8*p.length)
	for i := range p.arrived() {
		switch at := i * p.stride; {
		case p.erased(i):
		case p.rx.Soft != nil:
			copy(llrs[8*i:8*i+8], p.rx.Soft[8*at:])
		default:
			for bit := range 8 {
				llrs[8*i+bit] = 1 - 2*int8(p.rx.Bytes[at]>>(7-bit)&1)
			}
		}
	}
	return llrs
}

// compare adds the differences from what was sent to the frame's counts.
func (p part) compare(sent []byte, f *Frame) {
	f.parts = append(f.parts, spreadPart{sent, p.stride})
	f.Damaged = f.Damaged || p.arrived() < p.length
	for i := range p.arrived() {
		wrong := bits.OnesCount8(sent[i] ^ p.rx.Bytes[i*p.stride])
		f.Damaged = f.Damaged || wrong > 0
		if !p.erased(i) {
			f.ByErrors[wrong]++
		}
	}
}

// rest returns rx without the codeword.
func (p part) rest() signal.Received {
	rest := signal.Received{Bytes: without(p, p.rx.Bytes, 1)}
	if p.rx.Soft != nil {
		rest.Soft = without(p, p.rx.Soft, 8)
	}
	return rest
}

func without[T byte | int8](p part, all []T, perByte int) []T {
	rest := mem.Make[T](len(all))[:0]
	for range p.arrived() {
		end := min(len(all), p.stride*perByte)
		rest, all = append(rest, all[perByte:end]...), all[end:]
	}
	return append(rest, all...)
}
