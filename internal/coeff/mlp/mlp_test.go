package mlp

import (
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
	"github.com/imgmux/imgmux/internal/sys/simd/simdtest"
)

type example struct {
	body   Body
	head   Head
	early  [Early]byte
	late   [Late]byte
	errors [Outputs]int32
	sums   Sums
	result Result
}

// newExample draws numbers within ±spread. Large ones overflow, which must not matter.
func newExample(random *rand.Rand, spread int) *example {
	e := new(example)
	draw := func() int { return random.IntN(2*spread+1) - spread }
	for j := range Wide {
		e.body.Bias[j] = int16(draw())
		for i := range 2 * (Early + Late) {
			e.body.Inputs[i/2][i%2][j] = int16(draw())
		}
		for k := range Narrow {
			e.body.Second[j/2][k][j%2], e.body.SecondBias[k] = int16(draw()), int32(draw()<<10)
			e.head[k][j%Outputs], e.errors[j%Outputs] = int32(draw()<<14), int32(draw())
		}
	}
	for j := range Wide {
		e.sums[j], e.result.Hidden[j%Narrow] = int16(draw()), random.Int32N(maxHidden+1)
	}
	for range 70 {
		e.early[random.IntN(Early)], e.late[random.IntN(Late)] = byte(draw()), byte(draw())
	}
	return e
}

func (e *example) weigh()  { e.body.Weigh(&e.sums, &e.early) }
func (e *example) finish() { e.body.Finish(&e.result, &e.sums, &e.late, &e.head) }
func (e *example) learn()  { e.head.Learn(&e.result, &e.errors) }

func kernel(name string, loop func(*example)) simdtest.Kernel {
	draw := func(trial int, random *rand.Rand) (func(), any) {
		e := newExample(random, []int{20, 200, 32768}[trial%3])
		return func() { loop(e) }, e
	}
	return simdtest.Kernel{Name: name, Levels: []simd.Level{simd.Vector, simd.AVX512}, New: draw}
}

var kernels = []simdtest.Kernel{
	kernel("Weigh", (*example).weigh), kernel("Finish", (*example).finish), kernel("Learn", (*example).learn),
}

func TestKernels(t *testing.T) { simdtest.Test(t, kernels...) }

func BenchmarkKernels(b *testing.B) { simdtest.Benchmark(b, kernels...) }

func TestWorkedExample(t *testing.T) {
	var e example
	e.early[7], e.late[1], e.errors[2] = 256-3, 2, 4096
	e.body.Inputs[7][1][5], e.body.Inputs[Early+1][0][5] = 512, 256 // 3·½ + 2·¼ = 2
	e.body.Second[2][9][1], e.body.SecondBias[9] = 1536, -1<<20     // 2·1½ − 1 = 2
	e.head[9][2] = -3 << 19                                         // 2·−1½ = −3
	e.weigh()
	e.finish()
	e.learn()
	if r := e.result; r.Outputs != [Outputs]int32{2: -3 * 256} || e.head[9][2] != -3<<19+512 {
		t.Errorf("outputs %v, and the weight became %d", r.Outputs, e.head[9][2])
	}
}
