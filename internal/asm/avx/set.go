package avx

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A Set is what differs between AVX2 and AVX-512, for a kernel that is written once for both.
type Set struct {
	Suffix string // of the kernels' names
	Bytes  int    // in a register
	New    func() VecVirtual
	Move   func(...Op)
	// AddPairs multiplies 16-bit lanes, and adds each pair of products to a 32-bit lane of sum.
	AddPairs func(a Op, b, sum VecVirtual)
}

// The sets give the same results.
var (
	AVX2 = Set{"Vector", 32, YMM, func(ops ...Op) { VMOVDQU(ops[0], ops[1]) }, func(a Op, b, sum VecVirtual) {
		products := YMM()
		VPMADDWD(a, b, products)
		VPADDD(products, sum, sum)
	}}
	AVX512 = Set{"AVX512", 64, ZMM, VMOVDQU64, func(a Op, b, sum VecVirtual) { VPDPWSSD(a, b, sum) }}
)

// Load returns new registers with some bytes from m.
func (s Set) Load(m Mem, bytes int) []VecVirtual {
	vectors := make([]VecVirtual, bytes/s.Bytes)
	for i := range vectors {
		vectors[i] = s.New()
		s.Move(m.Offset(s.Bytes*i), vectors[i])
	}
	return vectors
}

// Store undoes Load.
func (s Set) Store(vectors []VecVirtual, m Mem) {
	for i, v := range vectors {
		s.Move(v, m.Offset(s.Bytes*i))
	}
}

// Zeros returns a new register of zeros.
func (s Set) Zeros() VecVirtual {
	if s.Bytes == 32 {
		return Zeros()
	}
	v := ZMM()
	VPXORD(v, v, v)
	return v
}

// Broadcast returns a new register with 32 bits from m in each lane.
func (s Set) Broadcast(m Op) VecVirtual {
	v := s.New()
	VPBROADCASTD(m, v)
	return v
}

// Sums are 32-bit lanes in several chains of additions, so that an instruction need not wait for the one before.
type Sums [][]VecVirtual

// NewSums starts the first chain at first, and the others at zero.
func (s Set) NewSums(first []VecVirtual, chains int) Sums {
	sums := Sums{first}
	for range chains - 1 {
		var chain []VecVirtual
		for range first {
			chain = append(chain, s.Zeros())
		}
		sums = append(sums, chain)
	}
	return sums
}

// Total adds up the chains, whose number is a power of two.
func (s Sums) Total() []VecVirtual {
	for n := len(s) / 2; n > 0; n /= 2 {
		for chain := range n {
			for i, v := range s[chain] {
				VPADDD(s[chain+n][i], v, v)
			}
		}
	}
	return s[0]
}
