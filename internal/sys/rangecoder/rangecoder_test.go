package rangecoder

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type decision struct {
	p0  uint32
	bit bool
}

// decisions favours extreme probabilities, which make long runs of carries.
func decisions(seed uint64) []decision {
	random := rand.New(rand.NewPCG(seed, 1))
	all := make([]decision, random.IntN(120))
	for i := range all {
		p0 := []uint32{1, One - 1, One / 2, 1 + random.Uint32N(One-1)}[random.IntN(4)]
		all[i] = decision{p0, random.Uint32N(One) >= p0 != (random.IntN(8) == 0)}
	}
	return all
}

func written(all []decision) Coder {
	c := NewWriter()
	for _, d := range all {
		c.Code(d.p0, d.bit)
	}
	return c
}

// certain returns how many decisions data gives, and fails if one of them is wrong.
func certain(t *testing.T, all []decision, data []byte) int {
	c := NewReader(data)
	for i, d := range all {
		if bit := c.Code(d.p0, false); c.Overrun {
			return i
		} else if bit != d.bit {
			t.Fatalf("decision %d is wrong, and not known to be lost, in % x", i, data)
		}
	}
	return len(all)
}

func TestEveryPrefixGivesOnlyTrueDecisions(t *testing.T) {
	for seed := range uint64(500) {
		all := decisions(seed)
		c := written(all)
		data := c.Finish()
		for n := range data {
			if got := certain(t, all, data[:n]); got == len(all) && n < len(data)-1 {
				t.Fatalf("seed %d: %d of %d bytes were enough", seed, n, len(data))
			}
		}
		for _, tail := range [][]byte{nil, bytes.Repeat([]byte{255}, 9), make([]byte, 9)} {
			if got := certain(t, all, slices.Concat(data, tail)); got != len(all) {
				t.Fatalf("seed %d: %d of %d decisions before % x", seed, got, len(all), tail)
			}
		}
	}
}

func TestRewindAndItsBound(t *testing.T) {
	const costBits = 11
	for seed := range uint64(3000) {
		all := decisions(seed)
		half := len(all) / 2
		c, direct := written(all[:half]), written(all[:half])
		checkpoint := c.Checkpoint()
		for _, d := range all[half:] {
			c.Code(d.p0, d.bit)
		}
		c.Rewind(checkpoint)
		c.Code(One>>costBits, false)
		direct.Code(One>>costBits, false)
		got, want := c.Finish(), direct.Finish()
		if bound := checkpoint.Bytes(costBits); !bytes.Equal(got, want) || len(got) > bound || len(got) < bound-1 {
			t.Fatalf("seed %d: % x, want % x, bounded by %d bytes", seed, got, want, bound)
		}
	}
}

func TestLogitsFollowTheLogisticFunction(t *testing.T) {
	for l := -MaxLogit; l <= MaxLogit; l++ {
		want := One / (1 + math.Exp(float64(l)/256))
		if got := One - float64(p1ByLogit[l.index()]); math.Abs(got-want) > 1.01 || got == 0 {
			t.Fatalf("logit %d has the probability %v, want %v", l, got, want)
		}
	}
	if zero, one := Logit(281).Bits(); math.Abs(float64(zero)-2) > 0.01 || math.Abs(float64(one)-0.415) > 0.01 {
		t.Errorf("odds of 3 cost %v and %v bits", zero, one)
	}
}
