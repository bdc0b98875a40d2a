package mlp

import (
	"math/rand/v2"
	"testing"
)

type example struct {
	body   Body
	head   Head
	early  [Early]byte
	late   [Late]byte
	errors [Outputs]int32
}

// newExample draws numbers within ±spread. Large ones overflow, which must not matter.
func newExample(seed uint64, spread int) *example {
	random, e := rand.New(rand.NewPCG(seed, 1)), new(example)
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
	for range 70 {
		e.early[random.IntN(Early)], e.late[random.IntN(Late)] = byte(draw()), byte(draw())
	}
	return e
}

func (e *example) fast() (r Result) {
	var sums Sums
	e.body.Weigh(&sums, &e.early)
	e.body.Finish(&r, &sums, &e.late, &e.head)
	e.head.Learn(&r, &e.errors)
	return r
}

func (e *example) inGo() (r Result) {
	sums := e.body.Bias
	addInputs(&sums, e.early[:], e.body.Inputs[:Early])
	e.body.finish(&r, sums, &e.late, &e.head)
	e.head.learn(&r, &e.errors)
	return r
}

func TestAssemblyEqualsGo(t *testing.T) {
	for seed := range uint64(60) {
		spread := []int{20, 200, 32768}[seed%3]
		fast, slow := newExample(seed, spread), newExample(seed, spread)
		if got, want := fast.fast(), slow.inGo(); got != want || fast.head != slow.head || got == (Result{}) {
			t.Fatalf("seed %d: %v, want %v, or the heads differ", seed, got, want)
		}
	}
}

func TestWorkedExample(t *testing.T) {
	var e example
	e.early[7], e.late[1], e.errors[2] = 256-3, 2, 4096
	e.body.Inputs[7][1][5], e.body.Inputs[Early+1][0][5] = 512, 256 // 3·½ + 2·¼ = 2
	e.body.Second[2][9][1], e.body.SecondBias[9] = 1536, -1<<20     // 2·1½ − 1 = 2
	e.head[9][2] = -3 << 19                                         // 2·−1½ = −3
	if r := e.fast(); r.Outputs != [Outputs]int32{2: -3 * 256} || e.head[9][2] != -3<<19+512 {
		t.Errorf("outputs %v, and the weight became %d", r.Outputs, e.head[9][2])
	}
}

func BenchmarkCoefficient(b *testing.B) {
	e := newExample(1, 20)
	for name, run := range map[string]func() Result{"fastest": e.fast, "go": e.inGo} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
