package mux

import (
	"container/heap"
	"fmt"
	"math"
	"slices"

	"github.com/imgmux/imgmux/entropy"
)

// Partition shares the 2^c words among the symbols, in proportion to their
// weights, by the heuristic of Section VI. It returns the class sizes for [New].
//
// No size has a prime factor above maxPrime, the paper's f_ν, which is 2, 3 or
// 5; 0 leaves the sizes free, for an [Exact] code. Weights are probabilities or
// counts. A weight of 0 gets size 0, and some words may be left without a class.
func Partition(weights []float64, c, maxPrime int) ([]int, error) {
	mu, err := checkedPMF(weights, c)
	if err != nil {
		return nil, err
	}
	allowed, err := newSizeSet(maxPrime, c)
	if err != nil {
		return nil, err
	}
	sizes := roundDown(mu, 1<<c, allowed)
	spendSpareWords(sizes, mu, 1<<c, allowed)
	return sizes, nil
}

// BinaryPartition returns the best class sizes for a [Binary] code: 2^(c−l)
// for a symbol of length l in a Huffman code limited to c bits (Section VIII-B).
// A weight of 0 gets size 0.
func BinaryPartition(weights []float64, c int) ([]int, error) {
	mu, err := checkedPMF(weights, c)
	if err != nil {
		return nil, err
	}
	sizes := make([]int, len(mu))
	if countPositive(mu) == 1 {
		sizes[slices.Index(mu, slices.Max(mu))] = 1 << c // a certain symbol needs no bit
		return sizes, nil
	}
	lengths, err := entropy.HuffmanLengths(mu, c)
	if err != nil {
		return nil, fmt.Errorf("mux: %w", err)
	}
	for symbol, length := range lengths {
		if mu[symbol] > 0 {
			sizes[symbol] = 1 << (c - length)
		}
	}
	return sizes, nil
}

// checkedPMF normalises weights and checks that c bits can tell their symbols apart.
func checkedPMF(weights []float64, c int) ([]float64, error) {
	if err := checkShape(c, len(weights)); err != nil {
		return nil, err
	}
	mu, err := entropy.Normalize(weights)
	if err != nil {
		return nil, fmt.Errorf("mux: %w", err)
	}
	if n := countPositive(mu); n > 1<<c {
		return nil, fmt.Errorf("mux: c = %d is too small for %d symbols, which need c = %.0f or more",
			c, n, math.Ceil(math.Log2(float64(n))))
	}
	return mu, nil
}

func countPositive(mu []float64) (n int) {
	for _, p := range mu {
		if p > 0 {
			n++
		}
	}
	return n
}

// A sizeSet is the paper's η, the allowed class sizes, in rising order up to one
// that exceeds 2^c. The nil set allows every size.
type sizeSet []int64

func newSizeSet(maxPrime, c int) (sizeSet, error) {
	if maxPrime == 0 {
		return nil, nil
	}
	primes := []int{2, 3, 5}
	last := slices.Index(primes, maxPrime)
	if last < 0 {
		return nil, fmt.Errorf("mux: the largest prime is %d; it must be 2, 3 or 5, or 0 for free sizes", maxPrime)
	}
	set := sizeSet{1}
	for _, prime := range primes[:last+1] {
		for i := 0; i < len(set); i++ {
			if size := set[i] * int64(prime); size <= 2<<c {
				set = append(set, size)
			}
		}
	}
	slices.Sort(set)
	return set, nil
}

// atMost returns the largest allowed size up to n, for n ≥ 1.
func (set sizeSet) atMost(n int) int {
	if set == nil {
		return n
	}
	above, _ := slices.BinarySearch(set, int64(n)+1)
	return int(set[above-1])
}

// step returns the distance from an allowed size to the next.
func (set sizeSet) step(size int) int {
	if set == nil {
		return 1
	}
	i, _ := slices.BinarySearch(set, int64(size))
	return int(set[i+1] - set[i])
}

// roundDown is steps 1 to 3: symbols too rare for a word of their own get one,
// and the others their share of the rest (Eq. 21), rounded down.
func roundDown(mu []float64, words int, allowed sizeSet) []int {
	sizes := make([]int, len(mu))
	var common []int // the paper's A_M
	for symbol, p := range mu {
		if p > 0 {
			common = append(common, symbol)
		}
	}
	for {
		mass := 0.0
		for _, symbol := range common {
			mass += mu[symbol]
		}
		kept := common[:0]
		for _, symbol := range common {
			share := int(mu[symbol] / mass * float64(words))
			sizes[symbol] = allowed.atMost(max(1, share))
			if share > 0 {
				kept = append(kept, symbol)
			}
		}
		if len(kept) == len(common) {
			return sizes
		}
		words -= len(common) - len(kept)
		common = kept
	}
}

// spendSpareWords is step 4: the class that saves most bits for each added word
// grows to its next allowed size, until none can.
func spendSpareWords(sizes []int, mu []float64, spare int, allowed sizeSet) {
	next := func(symbol int) increment {
		step := allowed.step(sizes[symbol])
		gain := mu[symbol] * math.Log1p(float64(step)/float64(sizes[symbol])) / float64(step)
		return increment{symbol, step, gain}
	}
	var queue incrementQueue
	for symbol, size := range sizes {
		if size > 0 {
			spare -= size
			queue = append(queue, next(symbol))
		}
	}
	heap.Init(&queue)
	for spare > 0 && len(queue) > 0 {
		best := queue[0]
		if best.step > spare {
			heap.Pop(&queue)
			continue
		}
		spare -= best.step
		sizes[best.symbol] += best.step
		queue[0] = next(best.symbol)
		heap.Fix(&queue, 0)
	}
}

// An increment would add step words to a symbol's class, and save gain bits for each.
type increment struct {
	symbol, step int
	gain         float64
}

// An incrementQueue is a heap with the best gain on top, and the first symbol among equals.
type incrementQueue []increment

func (q incrementQueue) Len() int      { return len(q) }
func (q incrementQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q incrementQueue) Less(i, j int) bool {
	if q[i].gain != q[j].gain {
		return q[i].gain > q[j].gain
	}
	return q[i].symbol < q[j].symbol
}
func (q *incrementQueue) Push(x any) { *q = append(*q, x.(increment)) }
func (q *incrementQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
