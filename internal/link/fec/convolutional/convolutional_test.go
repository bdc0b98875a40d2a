package convolutional

import (
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestFreeDistance(t *testing.T) {
	least := 1000
	for message := 1; message < 1<<14; message += 2 {
		weight := 0
		for shift := range 23 {
			weight += bits.OnesCount8(outputs[message<<8>>shift%(2*states)])
		}
		least = min(least, weight)
	}
	if least != 37 {
		t.Errorf("free distance %d", least)
	}
}

func TestFeedbackMendsTwoWrongBitsInEachStep(t *testing.T) {
	message := []byte("any header")
	coded, random := Encode(message), rand.New(rand.NewPCG(1, 1))
	llrs, steps := make([]int8, 8*len(coded)), 8*len(coded)/Streams
	for i := range llrs {
		llrs[i] = 1 - 2*int8(coded[i/8]>>(7-i%8)&1)
	}
	for step := range steps {
		for _, stream := range random.Perm(Streams)[:2] {
			llrs[stream*steps+step] *= -1
		}
	}
	if got := DecodeByFeedback(llrs); string(got) != string(message) {
		t.Errorf("got %q", got)
	}
}
