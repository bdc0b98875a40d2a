// Package erasure is a systematic Reed-Solomon code in its first form (Reed and
// Solomon, 1960): k shards of data are the values of a polynomial of degree below k
// at the points 0 to k−1, and shard i is its value at point i. Any k shards
// therefore give all others, and no shard depends on how many are sent.
//
// [Field.Interpolate] encodes, [Field.Recover] decodes, and [Field.Sift] finds wrong shards.
package erasure

import (
	"math/bits"
	"slices"
)

// A Shard is a polynomial's value at one point, for each of its symbols.
type Shard struct {
	Number int // the point: an element of the field
	Data   []byte
}

// A Polynomial is the one of least degree through some shards. It is kept in
// Lagrange's barycentric form,
//
//	p(x) = ℓ(x) · Σ yᵢ / (ℓ′(xᵢ)·(x − xᵢ)),  where ℓ(x) = Π (x − xᵢ),
//
// and is safe for concurrent use.
type Polynomial struct {
	*Field
	points []uint16
	values [][]uint16
	slopes []uint32 // log ℓ′(xᵢ)
}

// Interpolate returns the polynomial through the shards. There must be at least
// one, and they must have different numbers and one length, in whole symbols.
func (f *Field) Interpolate(shards []Shard) *Polynomial {
	p := &Polynomial{Field: f}
	for _, s := range shards {
		p.points = append(p.points, uint16(s.Number))
		p.values = append(p.values, f.symbols(s.Data))
	}
	p.slopes = f.logSlopes(p.points)
	return p
}

// Shard writes the shard of that number to dst.
func (p *Polynomial) Shard(dst []byte, number int) {
	x := uint16(number)
	var product uint64 // log ℓ(x)
	for i, point := range p.points {
		if point == x {
			p.putSymbols(dst, p.values[i])
			return
		}
		product += uint64(p.log[x^point])
	}
	numerator := uint32(product%uint64(p.order)) + 2*p.order
	sum := make([]uint16, len(p.values[0]))
	for i, point := range p.points {
		p.addScaled(sum, p.values[i], (numerator-p.slopes[i]-p.log[x^point])%p.order)
	}
	p.putSymbols(dst, sum)
}

// depthOf returns the number of bits in the greatest point.
func depthOf(points []uint16) int { return bits.Len16(slices.Max(points)) }

// logSlopes returns for each point the logarithm of the product of its distances
// to the others.
func (f *Field) logSlopes(points []uint16) []uint32 {
	slopes := make([]uint32, len(points))
	if depth := depthOf(points); len(points)*len(points) > 8*depth<<depth {
		sums := f.logDistances(points, depth)
		for i, x := range points {
			slopes[i] = uint32(sums[x])
		}
		return slopes
	}
	for i, x := range points {
		var sum uint64 // x itself adds log[0], a multiple of the order
		for _, other := range points {
			sum += uint64(f.log[x^other])
		}
		slopes[i] = uint32(sum % uint64(f.order))
	}
	return slopes
}

// logDistances returns Σ log(x − xᵢ), without the term xᵢ = x, for each x below
// 2^depth. Subtraction is XOR, so this is a convolution that the Walsh-Hadamard
// transform turns into a product (Didier, 2009).
func (f *Field) logDistances(points []uint16, depth int) []int64 {
	order := int64(f.order)
	sums, logs := make([]int64, 1<<depth), make([]int64, 1<<depth)
	for _, x := range points {
		sums[x] = 1
	}
	for x := range logs {
		logs[x] = int64(f.log[x]) % order
	}
	walsh(sums)
	walsh(logs)
	for x := range sums {
		sums[x] = sums[x] * logs[x] % order
	}
	walsh(sums)
	inverseLength := (order + 1) >> depth // modulo the order
	for x := range sums {
		sums[x] = (sums[x]*inverseLength%order + order) % order
	}
	return sums
}

func walsh(v []int64) {
	for half := 1; half < len(v); half *= 2 {
		for start := 0; start < len(v); start += 2 * half {
			for i := start; i < start+half; i++ {
				v[i], v[i+half] = v[i]+v[i+half], v[i]-v[i+half]
			}
		}
	}
}
