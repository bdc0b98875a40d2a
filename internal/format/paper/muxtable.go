package paper

import (
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/mux"
)

func designMux(o *format.Options, counts []int) (*mux.Code, error) {
	weights := make([]float64, len(counts))
	for i, count := range counts {
		weights[i] = float64(count)
	}
	var sizes []int
	var err error
	switch o.MuxCode {
	case Constrained:
		sizes, err = mux.Partition(weights, o.CodewordBits, o.MaxPrime)
	case Exact:
		sizes, err = mux.Partition(weights, o.CodewordBits, 0)
	case Binary:
		sizes, err = mux.BinaryPartition(weights, o.CodewordBits)
	}
	if err != nil {
		return nil, err
	}
	return mux.New(muxKinds[o.MuxCode], o.CodewordBits, sizes)
}

// muxTable writes or reads the class sizes of a code. Each is told by its rank
// among the sizes allowed, and that by its difference from the rank before.
func muxTable(f *fields.Coder, o *format.Options, code **mux.Code, alphabet int) {
	sizes := make([]int, alphabet)
	if !f.Reading() {
		sizes = (*code).Sizes()
	}
	allowed, order := allowedSizes(o)
	rank := 0
	for i := range sizes {
		next, _ := slices.BinarySearch(allowed, sizes[i])
		change := next - rank
		f.Signed(&change, order)
		rank += change
		if f.Require(rank >= 0 && rank < len(allowed), "a class size is out of range"); f.Err() != nil {
			return
		}
		sizes[i] = allowed[rank]
	}
	if f.Reading() {
		var err error
		*code, err = mux.New(muxKinds[o.MuxCode], o.CodewordBits, sizes)
		f.Fail(err)
	}
}

// allowedSizes lists 0 and the class sizes of a kind of code in rising order,
// and gives the order of the Exp-Golomb code that suits their ranks.
func allowedSizes(o *format.Options) (sizes []int, order int) {
	words := 1 << o.CodewordBits
	if o.MuxCode == Exact {
		sizes = make([]int, words+1)
		for i := range sizes {
			sizes[i] = i
		}
		return sizes, max(0, o.CodewordBits-o.LFBits-3)
	}
	primes := []int{2}
	if o.MuxCode == Constrained {
		primes = []int{2, 3, 5}[:(o.MaxPrime+1)/2]
	}
	sizes = []int{0, 1}
	for _, prime := range primes {
		for i := 1; i < len(sizes); i++ {
			if sizes[i]*prime <= words {
				sizes = append(sizes, sizes[i]*prime)
			}
		}
	}
	slices.Sort(sizes)
	return sizes, len(primes) - 1
}
