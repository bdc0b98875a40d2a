package mux

import (
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/imgmux/imgmux/bitstream"
)

var kinds = []Kind{Constrained, Exact, Binary}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// design builds the usual code of a kind for a source.
func design(kind Kind, c int, weights []float64) *Code {
	switch kind {
	case Constrained:
		return must(New(kind, c, must(Partition(weights, c, 5))))
	case Exact:
		return must(New(kind, c, must(Partition(weights, c, 0))))
	}
	return must(New(kind, c, must(BinaryPartition(weights, c))))
}

// bell returns the weights of a Gaussian source of n symbols.
func bell(n int, sigma float64) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		z := (float64(i) - float64(n-1)/2) / sigma
		weights[i] = math.Exp(-z * z / 2)
	}
	return weights
}

func randomBits(rng *rand.Rand, n int) *bitstream.Writer {
	w := new(bitstream.Writer)
	for ; n > 0; n -= 32 {
		w.WriteBits(rng.Uint32(), min(n, 32))
	}
	return w
}

func randomBelow(rng *rand.Rand, limit *big.Int) *big.Int {
	x := new(big.Int).SetBytes(randomBits(rng, limit.BitLen()+8).Bytes())
	return x.Mod(x, limit)
}
