package noise_test

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

func TestPacketsAreLostAtTheRateAndInTheBurstsAskedFor(t *testing.T) {
	const n = 1 << 16
	var packets [][]byte
	for i := range n {
		packets = append(packets, []byte{byte(i >> 8), byte(i)})
	}
	for link, burst := range map[noise.PacketLoss]float64{{Loss: 0.2}: 1.25, {Loss: 0.2, MeanBurst: 1}: 1, {Loss: 0.7, MeanBurst: 12}: 12} {
		arrived, err := link.Deliver(packets, 1)
		bursts, next := 0, 0
		for _, p := range arrived {
			number := int(p[0])<<8 | int(p[1])
			if number > next {
				bursts++
			}
			next = number + 1
		}
		lost := float64(n - len(arrived))
		if err != nil || math.Abs(lost/n-link.Loss) > 0.02 || math.Abs(lost/float64(bursts)/burst-1) > 0.06 {
			t.Errorf("%+v: %v lost in %d bursts, %v", link, lost, bursts, err)
		}
		again, _ := link.Deliver(packets, 1)
		other, _ := link.Deliver(packets, 2)
		if !slices.EqualFunc(arrived, again, bytes.Equal) || slices.EqualFunc(arrived, other, bytes.Equal) {
			t.Errorf("%+v: the seed does not decide", link)
		}
	}
	none, _ := noise.PacketLoss{Loss: 1, MeanBurst: 3}.Deliver(packets, 1)
	all, _ := noise.PacketLoss{MeanBurst: 3}.Deliver(packets, 1)
	if len(none) != 0 || len(all) != n {
		t.Errorf("a loss of 1 leaves %d packets, and of 0 %d", len(none), len(all))
	}
}

func TestASerialLinkDropsAndAddsWholeBytes(t *testing.T) {
	data := make([]byte, 100000)
	for i := range data {
		data[i] = byte(i)
	}
	arrived, m, slips, err := noise.Slips{Rate: 0.0005, Bits: 8}.Deliver(data, 8*len(data), 1)
	var dropped, added int
	for i := 2; i < len(arrived); i++ {
		if arrived[i]-arrived[i-1] == 2 && arrived[i-1]-arrived[i-2] == 1 {
			dropped++
		} else if arrived[i]-arrived[i-2] == 1 && arrived[i-1] != arrived[i] {
			added++
		}
	}
	if err != nil || m != 8*len(arrived) || slips < 340 || slips > 460 || min(dropped, added) < slips*2/5 || dropped+added > slips*21/20 {
		t.Errorf("%d slips, of which %d drop and %d add; %d bits, %v", slips, dropped, added, m, err)
	}
}

func TestABitSlipMovesAllThatFollows(t *testing.T) {
	data := bytes.Repeat([]byte{0xf0}, 40)
	tails := map[byte]bool{}
	for seed := range uint64(60) {
		arrived, m, slips, _ := noise.Slips{Rate: 0.003}.Deliver(data, 319, seed)
		if (m-319+slips)%2 != 0 || max(m-319, 319-m) > slips || len(arrived) != (m+7)/8 {
			t.Fatalf("seed %d: %d bits after %d slips", seed, m, slips)
		}
		if slips <= 1 {
			tails[arrived[38]] = true
		}
	}
	if want := map[byte]bool{0xf0: true, 0xe1: true, 0x78: true}; !reflect.DeepEqual(tails, want) {
		t.Errorf("the data ends in %v", tails)
	}
}

func TestImpossibleLinksAreRefused(t *testing.T) {
	for _, link := range []noise.PacketLoss{{Loss: -0.1}, {Loss: 1.1}, {Loss: math.NaN()}, {Loss: 0.1, MeanBurst: 0.5}, {Loss: 0.8, MeanBurst: 2}} {
		if _, err := link.Deliver(nil, 0); err == nil {
			t.Errorf("%+v was accepted", link)
		}
	}
	for _, link := range []noise.Slips{{Rate: -1}, {Rate: 0.5}, {Rate: math.NaN()}, {Bits: -1}, {Bits: 65}} {
		if _, _, _, err := link.Deliver(nil, 0, 0); err == nil {
			t.Errorf("%+v was accepted", link)
		}
	}
}
