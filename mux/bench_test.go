package mux

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/sys/cputime"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
)

// race times several jobs in turn and returns the median processor time of each, so
// that the ratios hold on a busy machine. The least would pick up the clock's glitches.
func race(b *testing.B, jobs ...func()) (medians []float64) {
	times := make([][]float64, len(jobs))
	for b.Loop() {
		for i, job := range jobs {
			times[i] = append(times[i], float64(cputime.Of(job)))
		}
	}
	b.ReportMetric(0, "ns/op")
	for _, t := range times {
		slices.Sort(t)
		medians = append(medians, t[len(t)/2])
	}
	return medians
}

// BenchmarkAgainstHuffman codes the same symbols, of a 7-bit bell-shaped source
// like a picture's low frequencies, with c = 16 and with package entropy's
// Huffman coder. The multiplexed code also moves some 9.5 low-priority bits a symbol.
func BenchmarkAgainstHuffman(b *testing.B) {
	for _, kind := range []Kind{Constrained, Binary, Exact} {
		for _, run := range []int{128, 4096} {
			b.Run(fmt.Sprintf("%v/run=%d", kind, run), func(b *testing.B) { againstHuffman(b, kind, run) })
		}
	}
}

func againstHuffman(b *testing.B, kind Kind, run int) {
	const n = 1 << 17 // too many for the branch predictor to learn
	rng := rand.New(rand.NewPCG(1, 1))
	weights := bell(128, 24)
	m, huffman := design(kind, 16, weights), must(entropy.Huffman(weights))
	symbols, low := memoryless.Draw(rng, weights, n), randomBits(rng, 16*n)
	words, decoded := make([]uint32, 0, n), make([]uint16, n)
	var coded, recovered bitstream.Writer

	times := race(b, func() {
		coded.Reset()
		for part := range slices.Chunk(symbols, run) {
			check(huffman.Encode(&coded, part))
		}
	}, func() {
		r := coded.Reader()
		for part := range slices.Chunk(decoded, run) {
			huffman.Decode(r, part)
		}
	}, func() {
		words = words[:0]
		r := low.Reader()
		for part := range slices.Chunk(symbols, run) {
			words = must(m.Multiplex(words, part, r))
		}
	}, func() {
		recovered.Reset()
		decoded = decoded[:0]
		for part := range slices.Chunk(words, run) {
			decoded = m.Demultiplex(decoded, part, &recovered)
		}
	})
	if !slices.Equal(decoded, symbols) || recovered.String() != low.String()[:recovered.Len()] {
		b.Fatal("the round trip failed")
	}
	b.ReportMetric(times[2]/n, "enc-ns/symbol")
	b.ReportMetric(times[3]/n, "dec-ns/symbol")
	b.ReportMetric(times[2]/times[0], "enc/huffman")
	b.ReportMetric(times[3]/times[1], "dec/huffman")
}

// BenchmarkGrowth reports the exponent r in time ∝ n^r for both decompositions
// of γ, the products of Algorithm 2 included, from 2^12 to 2^16 symbols at c = 16.
func BenchmarkGrowth(b *testing.B) {
	const short, long = 1 << 12, 1 << 16
	rng := rand.New(rand.NewPCG(1, 1))
	weights := bell(128, 24)
	m := design(Exact, 16, weights)
	var jobs []func()
	for _, n := range []int{short, long} {
		tree, q := m.productTree(memoryless.Draw(rng, weights, n)), make([]uint32, n)
		gamma := randomBelow(rng, &tree.product)
		jobs = append(jobs,
			func() { algorithm1(q, new(big.Int).Set(gamma), tree.sizes) },
			func() { newProductTree(tree.sizes, leafSymbols).algorithm2(q, new(big.Int).Set(gamma)) })
	}
	times := race(b, jobs...)
	b.ReportMetric(math.Log(times[2]/times[0])/math.Log(long/short), "algorithm1-exponent")
	b.ReportMetric(math.Log(times[3]/times[1])/math.Log(long/short), "algorithm2-exponent")
	b.ReportMetric(times[2]/times[3], "algorithm1/algorithm2")
}

func BenchmarkNew(b *testing.B) {
	sizes := must(Partition(bell(128, 24), 16, 5))
	for b.Loop() {
		must(New(Constrained, 16, sizes))
	}
}

// BenchmarkAnalysis evaluates Eq. 24 at c = 16, where it has 2^32 terms.
func BenchmarkAnalysis(b *testing.B) {
	weights := bell(128, 24)
	m := design(Constrained, 16, weights)
	times := race(b, func() { must(m.SER(weights, 0.01)) }, func() { must(m.MSE(weights, ramp(128), 0.01)) })
	b.ReportMetric(times[0]/1e6, "SER-ms")
	b.ReportMetric(times[1]/1e6, "MSE-ms")
}
