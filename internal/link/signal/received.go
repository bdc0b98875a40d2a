package signal

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// PerNat is the value in [Received.Soft] of an LLR of 1.
const PerNat = 4

// Received is the input of a channel decoder: hard decisions and, if there are any, quantised LLRs.
type Received struct {
	// Bytes holds the hard decisions, most significant bit first.
	Bytes []byte
	// Soft is nil, or holds PerNat times the LLR of each bit of Bytes, within ±127.
	Soft []int8
}

// Quantise returns the LLRs as decoders take them. Bits that a last byte lacks are erasures.
func (l LLRs) Quantise() Received {
	n := (len(l) + 7) / 8
	r := Received{Bytes: make([]byte, n), Soft: make([]int8, 8*n)}
	parallel.Ranges(len(l), 1<<16, func(from, to int) {
		for i := from; i < to; i++ {
			if llr := l[i]; !math.IsNaN(float64(llr)) {
				r.Bytes[i/8] |= byte(math.Float32bits(llr)>>31) << (7 - i&7)
				r.Soft[i] = quantise(PerNat * float64(llr))
			}
		}
	})
	return r
}

func quantise(x float64) int8 {
	if math.Abs(x) > 127 {
		x = math.Copysign(127, x)
	}
	return int8(math.RoundToEven(x))
}

// Slice returns bytes [from, to), or as many of them as arrived.
func (r Received) Slice(from, to int) Received {
	to = min(to, len(r.Bytes))
	from = min(from, to)
	part := Received{Bytes: r.Bytes[from:to]}
	if r.Soft != nil {
		part.Soft = r.Soft[8*from : 8*to]
	}
	return part
}

// Shifted returns a copy of n bytes from any bit on. Bits that r lacks are zeros, with LLRs of 0.
func (r Received) Shifted(bit, n int) Received {
	part := Received{Bytes: make([]byte, n)}
	(&Hypothesis{hard: r.Bytes}).Hard(part.Bytes, int64(bit), Orientation{})
	if r.Soft != nil {
		part.Soft = make([]int8, 8*n)
		copy(part.Soft[min(max(0, -bit), 8*n):], r.Soft[min(max(0, bit), len(r.Soft)):])
	}
	return part
}

// Append cuts r to so many bytes, or fills it up with a dropout, and then adds more.
func (r *Received) Append(at int, more Received) {
	r.Bytes = appendAt(r.Bytes, at, more.Bytes)
	if more.Soft != nil {
		r.Soft = appendAt(r.Soft, 8*at, more.Soft)
	}
}

func appendAt[T any](s []T, at int, more []T) []T {
	s = append(s, make([]T, max(0, at-len(s)))...)
	return append(s[:at], more...)
}

// Scale multiplies the LLRs by a positive factor, in place.
func (r Received) Scale(factor float64) {
	var scaled [256]int8
	for i := range scaled {
		scaled[i] = quantise(factor * float64(int8(i)))
	}
	for i, llr := range r.Soft {
		r.Soft[i] = scaled[uint8(llr)]
	}
}

// reorient undoes an orientation in place.
func (r Received) reorient(o Orientation) {
	if o.Inverted {
		for i := range r.Bytes {
			r.Bytes[i] ^= 0xff
		}
		for i := range r.Soft {
			r.Soft[i] = -r.Soft[i]
		}
	}
	if o.Mirrored {
		mirror(r.Bytes)
		for eight := range slices.Chunk(r.Soft, 8) {
			slices.Reverse(eight)
		}
	}
}

// A Histogram counts quantised LLRs by magnitude. Magnitudes alone cannot show whether
// LLRs are to scale, so a decoder compares what they predict with what it observes.
type Histogram [129]int

// Add counts more LLRs.
func (h *Histogram) Add(llrs []int8) {
	for _, llr := range llrs {
		h[max(int(llr), -int(llr))]++
	}
}

// BER returns the error rate of the hard decisions that the LLRs, times scale, predict.
func (h *Histogram) BER(scale float64) float64 {
	return h.mean(scale, func(p float64) float64 { return p })
}

// Equivocation returns the information, in bits a bit, that the LLRs, times scale, claim to lack.
func (h *Histogram) Equivocation(scale float64) float64 { return h.mean(scale, Entropy) }

// mean averages a function of each bit's probability of error.
func (h *Histogram) mean(scale float64, f func(p float64) float64) float64 {
	var sum, all float64
	for magnitude, count := range h {
		if count > 0 {
			sum += float64(count) * f(1/(1+math.Exp(scale*float64(magnitude)/PerNat)))
			all += float64(count)
		}
	}
	return sum / max(all, 1)
}

// ScaleFor returns the scale, from 1/64 to 64, at which [Histogram.BER] or
// [Histogram.Equivocation] falls to a target.
func ScaleFor(predict func(scale float64) float64, target float64) float64 {
	low, high := 1.0/64, 64.0
	for range 9 {
		if middle := math.Sqrt(low * high); predict(middle) > target {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// Entropy is the binary entropy function, in bits.
func Entropy(p float64) float64 {
	if p <= 0 || p >= 1 {
		return 0
	}
	return -p*math.Log2(p) - (1-p)*math.Log2(1-p)
}

// InverseEntropy returns the p of at most 1/2 whose entropy is h.
func InverseEntropy(h float64) float64 {
	low, high := 0.0, 0.5
	for range 24 {
		if middle := (low + high) / 2; Entropy(middle) < h {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
