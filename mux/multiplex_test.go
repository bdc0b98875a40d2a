package mux

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/sys/memoryless"
)

// slowMultiplex follows the comments on Kind to the letter, a digit at a time.
func slowMultiplex(m *Code, symbols []uint16, low *bitstream.Reader) []uint32 {
	q := slowIndices(m, symbols, low)
	if m.kind == Exact {
		q = slowExactIndices(m, symbols, low)
	}
	for t, symbol := range symbols {
		q[t] = m.word(m.classes[symbol].first + q[t])
	}
	return q
}

func slowExactIndices(m *Code, symbols []uint16, low *bitstream.Reader) (q []uint32) {
	product, gamma := big.NewInt(1), new(big.Int)
	for _, symbol := range symbols {
		product.Mul(product, big.NewInt(int64(m.classes[symbol].size)))
	}
	for bit := product.BitLen() - 2; bit >= 0; bit-- {
		gamma.SetBit(gamma, bit, uint(low.ReadBit()))
	}
	for _, symbol := range symbols {
		_, rest := gamma.QuoRem(gamma, big.NewInt(int64(m.classes[symbol].size)), new(big.Int))
		q = append(q, uint32(rest.Int64()))
	}
	return q
}

func slowIndices(m *Code, symbols []uint16, low *bitstream.Reader) (q []uint32) {
	missing, streams := map[uint32]int{}, map[uint32][]uint32{}
	for _, symbol := range symbols {
		cl := m.classes[symbol]
		missing[2] += int(cl.twos)
		missing[3] += int(cl.threes)
		missing[5] += int(cl.fives)
	}
	push := func(base, n uint32, count int) {
		for i := count - 1; i >= 0; i-- {
			streams[base] = append(streams[base], n/power(base, i)%base)
		}
		missing[base] -= count
	}
	for missing[2] > 0 {
		push(2, low.ReadBit(), 1)
	}
	for _, t := range transformations {
		for missing[3] >= t.threes && missing[5] >= t.fives {
			gamma := low.ReadBits(t.bits)
			push(3, gamma/power(5, t.fives), t.threes)
			push(5, gamma%power(5, t.fives), t.fives)
		}
	}
	pull := func(n, base uint32, count uint8) uint32 {
		for range count {
			n, streams[base] = n*base+streams[base][0], streams[base][1:]
		}
		return n
	}
	for _, symbol := range symbols {
		cl := m.classes[symbol]
		q = append(q, pull(pull(pull(0, 3, cl.threes), 5, cl.fives), 2, cl.twos))
	}
	return q
}

// randomCode returns a code of any c, often with wide or empty classes and spare words.
func randomCode(rng *rand.Rand, kind Kind) (m *Code, weights []float64) {
	c := 1 + rng.IntN(maxWordBits)
	weights = make([]float64, 1+rng.IntN(min(1<<c, 2<<rng.IntN(8))))
	for i := range weights {
		weights[i] = float64(rng.IntN(1 << rng.IntN(12)))
	}
	weights[rng.IntN(len(weights))]++
	if kind == Constrained && rng.IntN(2) == 0 {
		sizes, prime := make([]int, len(weights)), 3+2*rng.IntN(2)
		for i := range sizes {
			for sizes[i] = 1; sizes[i] <= (1<<c)/len(sizes)/prime && rng.IntN(30) > 0; {
				sizes[i] *= prime
			}
		}
		return must(New(kind, c, sizes)), weights
	}
	return design(kind, c, weights), weights
}

func TestMultiplexMatchesItsDescription(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 900 {
		m, weights := randomCode(rng, kinds[trial%3])
		symbols := memoryless.Draw(rng, weights, rng.IntN(1<<rng.IntN(11)))
		sent := randomBits(rng, m.Capacity(symbols))
		fast, slow := sent.Reader(), sent.Reader()
		words := must(m.Multiplex([]uint32{7}, symbols, fast))
		if words[0] != 7 || !slices.Equal(words[1:], slowMultiplex(m, symbols, slow)) {
			t.Fatalf("%v %v: the codewords differ", m.kind, m.Sizes())
		}
		if fast.Remaining() != 0 || slow.Remaining() != 0 {
			t.Fatalf("%v %v: %d and %d bits of the capacity are left", m.kind, m.Sizes(), fast.Remaining(), slow.Remaining())
		}
		var received bitstream.Writer
		decoded := m.Demultiplex([]uint16{9}, words[1:], &received)
		if decoded[0] != 9 || !slices.Equal(decoded[1:], symbols) || received.String() != sent.String() {
			t.Fatalf("%v %v: the round trip failed", m.kind, m.Sizes())
		}
	}
}

func TestRunsLongerThanATally(t *testing.T) {
	for _, size := range []int{1 << 30, 1 << 14, 6561, 3125} {
		m, symbols := must(New(Constrained, 30, []int{size})), make([]uint16, 3*tallySymbols+5)
		sent := randomBits(rand.New(rand.NewPCG(3, 4)), m.Capacity(symbols))
		near(t, "bits a symbol", float64(sent.Len())/float64(len(symbols)), must(m.MeanCapacity([]float64{1})), 0.001)
		var received bitstream.Writer
		m.Demultiplex(nil, must(m.Multiplex(nil, symbols, sent.Reader())), &received)
		if !slices.Equal(received.Bytes(), sent.Bytes()) {
			t.Errorf("size %d: the round trip failed", size)
		}
	}
}

func TestAlgorithm2EqualsAlgorithm1(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for n := range 300 {
		sizes := make([]uint32, n)
		for i := range sizes {
			sizes[i] = 1 + rng.Uint32N(1<<rng.IntN(31))
		}
		tree := newProductTree(sizes, 1+n%4)
		gamma := randomBelow(rng, &tree.product)
		flat, halved := make([]uint32, n), make([]uint32, n)
		algorithm1(flat, new(big.Int).Set(gamma), sizes)
		tree.algorithm2(halved, new(big.Int).Set(gamma))
		if !slices.Equal(flat, halved) || tree.compose(flat).Cmp(gamma) != 0 {
			t.Fatalf("%d symbols: %v and %v", n, flat, halved)
		}
	}
}

// These sizes multiply to 2^90 − 1 and 2^90 + 1, which 64 bits cannot tell from 2^90.
func TestExactCapacityBesideAPowerOfTwo(t *testing.T) {
	for want, sizes := range map[int][]int{
		89: {27, 7, 11, 19, 31, 73, 151, 331, 631, 23311, 18837001},
		90: {25, 13, 37, 41, 61, 109, 181, 1321, 54001, 29247661},
	} {
		m := must(New(Exact, 30, sizes))
		symbols := make([]uint16, len(sizes))
		for i := range symbols {
			symbols[i] = uint16(i)
		}
		if got := m.Capacity(symbols); got != want {
			t.Errorf("capacity %d, want %d", got, want)
		}
	}
}

func TestOversizeGammaDecodesAsAllOnes(t *testing.T) {
	for _, kind := range []Kind{Constrained, Exact} {
		var low bitstream.Writer
		if must(New(kind, 2, []int{3})).Demultiplex(nil, []uint32{2, 2}, &low); low.String() != "111" {
			t.Errorf("%v: γ = 8 gives %s", kind, &low)
		}
	}
}

func TestErrorWithinAClassStaysLocal(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	weights := bell(128, 24)
	for kind, limit := range map[Kind]int{Binary: 1, Constrained: 16 + 3*30} {
		m := design(kind, 16, weights)
		symbols := memoryless.Draw(rng, weights, 400)
		sent := randomBits(rng, m.Capacity(symbols))
		words, want := must(m.Multiplex(nil, symbols, sent.Reader())), sent.String()
		for i := range words {
			damaged := slices.Clone(words)
			if damaged[i] ^= 1 << rng.IntN(9); m.Symbol(damaged[i]) != symbols[i] {
				continue
			}
			var received bitstream.Writer
			m.Demultiplex(nil, damaged, &received)
			wrong := 0
			for at, bit := range []byte(received.String()) {
				if bit != want[at] {
					wrong++
				}
			}
			if wrong > limit {
				t.Fatalf("%v: one error spoils %d of %d bits", kind, wrong, len(want))
			}
		}
	}
}

func TestSymbolWithoutAClass(t *testing.T) {
	for _, kind := range kinds {
		m := must(New(kind, 4, []int{8, 0, 4}))
		for _, bad := range []uint16{1, 3, 65535} {
			for at := range 9 {
				symbols, low := make([]uint16, 9), bitstream.NewReader(make([]byte, 16))
				symbols[at] = bad
				words, err := m.Multiplex([]uint32{5}, symbols, low)
				if err == nil || !strings.Contains(err.Error(), "has no class") || len(words) != 1 || low.Pos() != 0 {
					t.Fatalf("%v %v: %v, %v, %d bits read", kind, symbols, words, err, low.Pos())
				}
				if got := m.Capacity(symbols); got != 24 {
					t.Fatalf("%v %v: capacity %d", kind, symbols, got)
				}
			}
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	weights := bell(128, 24)
	m := design(Constrained, 16, weights)
	var group sync.WaitGroup
	for seed := range uint64(4) {
		group.Go(func() {
			rng := rand.New(rand.NewPCG(seed, 9))
			for range 50 {
				symbols := memoryless.Draw(rng, weights, 300)
				sent, received := randomBits(rng, m.Capacity(symbols)), new(bitstream.Writer)
				m.Demultiplex(nil, must(m.Multiplex(nil, symbols, sent.Reader())), received)
				if received.String() != sent.String() {
					t.Error("the round trip failed")
				}
			}
		})
	}
	group.Wait()
}
