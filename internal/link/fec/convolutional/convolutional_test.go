package convolutional

import (
	"math/bits"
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
