package vote

import (
	"math/rand/v2"
	"testing"
)

func TestAssemblyEqualsGo(t *testing.T) {
	random, bytes := rand.New(rand.NewPCG(1, 2)), make([]byte, 256)
	for i := range bytes {
		bytes[i] = byte(i)
	}
	var fast, slow, offsets, fastHeard, slowHeard Vector
	for trial := range int32(2000) {
		for i := range offsets {
			offsets[i] = random.Int32N(256) - 100
		}
		got, want := fast.Count(&fastHeard, bytes, 100, &offsets), slow.count(&slowHeard, bytes, 100, &offsets)
		surprise := random.Int32N(8191) - 4095
		fast.Learn(&fastHeard, surprise, 6+trial%3)
		slow.learn(&slowHeard, surprise, 6+trial%3)
		if got != want || fastHeard != slowHeard || fast != slow {
			t.Fatalf("trial %d: %d from %v, want %d from %v, or the weights differ", trial, got, fastHeard, want, slowHeard)
		}
	}
}

func TestWorkedExample(t *testing.T) {
	var heard Vector
	weights, offsets := Vector{100, 10}, Vector{-1, 1}
	if got := weights.Count(&heard, []byte{3, 0, 256 - 12}, 1, &offsets); got != 100*3-10*8 {
		t.Errorf("the sum is %d", got)
	}
	if weights.Learn(&heard, 128, 6); weights != (Vector{106, -6}) {
		t.Errorf("the weights became %v", weights)
	}
}
