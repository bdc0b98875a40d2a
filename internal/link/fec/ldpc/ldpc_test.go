package ldpc

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

func TestCleanRoundTrip(t *testing.T) {
	for _, data := range []int{0, 1, 2, 3, 33, 1000, 2*maxBlockData + 1} {
		for _, parity := range []int{0, 1, 3, 4, 5, 6, 7, 13, 14, 501} {
			l := newLink(t, data, data+parity)
			if r := l.decode(append(l.coded, "junk"...)); r.Damaged || r.LostBlocks > 0 || r.BER != 0 {
				t.Errorf("%d+%d bytes: damaged %t, %d lost, BER %g", data, parity, r.Damaged, r.LostBlocks, r.BER)
			}
		}
	}
}

func TestEverySingleFlipIsSeenAndMended(t *testing.T) {
	for _, data := range []int{1, 10, 101} {
		l := designLink(t, data, 1e-4)
		for bit := range 8 * len(l.coded) {
			rx := bytes.Clone(l.coded)
			rx[bit/8] ^= 0x80 >> (bit % 8)
			if r := l.decode(rx); r.LostBlocks > 0 || !r.Damaged {
				t.Fatalf("%d bytes, bit %d: %d lost, damaged %t", data, bit, r.LostBlocks, r.Damaged)
			}
		}
	}
}

func TestSurvivesItsDesignBER(t *testing.T) {
	for _, ber := range []float64{1e-5, 0.0005, 0.005, 0.05, 0.125, 0.25} {
		for _, c := range []struct{ data, trials, allowed int }{{5, 100, 1}, {300, 20, 1}, {5000, 1, 0}} {
			if got := designLink(t, c.data, ber).failures(noise.BSC{BER: ber}, c.trials); got > c.allowed {
				t.Errorf("%d bytes at BER %g: %d of %d failed", c.data, ber, got, c.trials)
			}
		}
	}
}

func TestCorrectionsGiveTheExactBER(t *testing.T) {
	l := designLink(t, 2*maxBlockData+5, 0.005)
	rx := l.through(noise.BSC{BER: 0.004}, 1)
	want := float64(distance(rx, l.coded)) / float64(8*len(rx))
	if r := l.decode(rx); r.Blocks != 3 || r.LostBlocks > 0 || r.BER != want {
		t.Errorf("%d of %d blocks lost, BER %g, want %g", r.LostBlocks, r.Blocks, r.BER, want)
	}
}

// Short codes past their limit often settle on a wrong codeword, which
// link.receive would catch.
func TestWrongCodewordsAreNotAccepted(t *testing.T) {
	for _, sizes := range [][2]int{{4, 10}, {20, 28}, {60, 64}} {
		if got := newLink(t, sizes[0], sizes[1]).failures(noise.BSC{BER: 0.1}, 300); got < 100 {
			t.Errorf("%v: only %d failures, so little was tested", sizes, got)
		}
	}
}

func TestFailedBlocksKeepTheirBitsAndShowTheBER(t *testing.T) {
	for _, c := range []struct{ design, met float64 }{{0.005, 0.0075}, {0.005, 0.01}, {0.05, 0.06}, {0.05, 0.08}} {
		l := designLink(t, 20_000, c.design)
		rx := l.through(noise.BSC{BER: c.met}, 1)
		r := l.decode(rx)
		if r.Saturated || !slices.Equal(r.Lost, []signal.Span{{From: 0, To: 20_000}}) || !within(r.BER, c.met, 0.2) {
			t.Errorf("%v: lost %v, BER %g", c, r.Lost, r.BER)
		}
		if got, received := distance(r.Data, l.data), distance(rx[:20_000], l.coded); got > received {
			t.Errorf("%v: %d wrong bits, but only %d arrived so", c, got, received)
		}
		if r := l.decode(l.through(noise.BSC{BER: 0.3}, 1)); !r.Saturated || r.BER < c.met {
			t.Errorf("%v: BER 0.3 is estimated as %g, saturated %t", c, r.BER, r.Saturated)
		}
	}
}

func TestNearMissesReturnBetterBits(t *testing.T) {
	l := designLink(t, 300, 0.05)
	var returned, received int
	for seed := range 60 {
		rx := l.through(noise.BSC{BER: 0.068}, seed)
		if r := l.decode(rx); r.LostBlocks > 0 {
			returned, received = returned+distance(r.Data, l.data), received+distance(rx[:300], l.coded)
		}
	}
	if returned >= received {
		t.Errorf("lost blocks have %d wrong bits and arrived with %d", returned, received)
	}
}

func TestBurstsPastTheLimitForRandomErrors(t *testing.T) {
	l := designLink(t, 8000, 0.05)
	const ber = 0.066
	if got := l.failures(noise.BSC{BER: ber}, 3); got != 3 {
		t.Fatalf("only %d of 3 fail without bursts", got)
	}
	if got := l.failures(noise.GilbertElliott{BER: ber, MeanBurst: 32}, 8); got > 2 {
		t.Errorf("%d of 8 fail with bursts", got)
	}
}

func TestDropoutsAreErasures(t *testing.T) {
	l := designLink(t, 8000, 0.01)
	for _, fill := range []byte{0, 0xff} {
		for _, from := range []int{0, 4001, 7900, 8200, len(l.coded) - 300} {
			rx := l.through(noise.BSC{BER: 0.003}, from)
			copy(rx[from:], bytes.Repeat([]byte{fill}, 300))
			if r := l.decode(rx); r.LostBlocks > 0 || !within(r.BER, 0.003, 0.25) {
				t.Errorf("300 bytes of %#x at %d: %d lost, BER %g", fill, from, r.LostBlocks, r.BER)
			}
		}
	}
}

func TestADropoutMayTakeNearlyAllOfTheParity(t *testing.T) {
	l := newLink(t, 40_000, 40_310)
	for _, from := range []int{20_001, 39_900} {
		rx := bytes.Clone(l.coded)
		clear(rx[from:][:300])
		if l.decode(rx).LostBlocks > 0 {
			t.Errorf("300 zeros at %d lost the block", from)
		}
	}
}

func TestInterleavingSharesADropout(t *testing.T) {
	l := newLink(t, 4*maxBlockData, 4*maxBlockData+4000)
	rx := bytes.Clone(l.coded)
	clear(rx[70_000:][:2000]) // twice the parity of a block
	if r := l.decode(rx); r.LostBlocks > 0 || !r.Damaged {
		t.Errorf("%d lost, damaged %t", r.LostBlocks, r.Damaged)
	}
}

func TestTruncation(t *testing.T) {
	l := designLink(t, 2000, 0.02)
	if r := l.decode(l.through(noise.BSC{BER: 0.005}, 1)[:len(l.coded)-150]); r.LostBlocks > 0 {
		t.Error("a third of the parity missing lost the block")
	}
	if r := l.decode(l.coded[:2004]); r.LostBlocks > 0 || !r.Damaged {
		t.Error("the checksum did not vouch for a block without its parity")
	}
	r := l.decode(l.coded[:1000])
	if want := append(l.data[:1000:1000], make([]byte, 1000)...); r.LostBlocks != 1 || r.BER != 0 || !bytes.Equal(r.Data, want) {
		t.Errorf("half a block: %d lost, BER %g, %d wrong bits", r.LostBlocks, r.BER, distance(r.Data, want))
	}

	long := designLink(t, 8*maxBlockData, 0.001)
	if r := long.decode(long.coded[:len(long.coded)/2+1]); !slices.Equal(r.Lost, []signal.Span{{From: 4 * maxBlockData, To: 8 * maxBlockData}}) {
		t.Errorf("half of eight blocks: lost %v", r.Lost)
	}
}

func TestSoftInputBeatsHardAtAnyScale(t *testing.T) {
	l := designLink(t, 3000, 0.02)
	rx := signal.Samples(l.samples(noise.AWGN{EbN0: 2.3}, 1)).Calibrate().Quantise() // BER 0.033
	if l.decode(rx.Bytes).LostBlocks == 0 {
		t.Fatal("hard decisions are enough")
	}
	for _, scale := range []float64{1, 0.25, 3} {
		scaled := signal.Received{Bytes: rx.Bytes}
		for _, value := range rx.Soft {
			scaled.Soft = append(scaled.Soft, int8(max(-127, min(127, math.Round(scale*float64(value))))))
		}
		if r := l.receive(scaled); r.LostBlocks > 0 || !within(r.BER, 0.033, 0.1) {
			t.Errorf("scale %g: %d lost, BER %g", scale, r.LostBlocks, r.BER)
		}
	}
}

func TestHardDecisionsWrittenAsSamples(t *testing.T) {
	for _, ber := range []float64{0.0005, 0.005, 0.05} {
		l := designLink(t, 3000, ber)
		var samples []float32
		for _, value := range l.through(noise.BSC{BER: ber}, 1) {
			for bit := range 8 {
				samples = append(samples, 1-2*float32(value>>(7-bit)&1))
			}
		}
		if l.receive(signal.Samples(samples).Calibrate().Quantise()).LostBlocks > 0 {
			t.Errorf("BER %g: lost", ber)
		}
	}
}

func TestBadArguments(t *testing.T) {
	for _, sizes := range [][2]int{{-1, 5}, {5, 4}, {0, -1}} {
		if _, err := New(sizes[0], sizes[1]); err == nil {
			t.Errorf("New accepts %v", sizes)
		}
	}
	l := newLink(t, 10, 30)
	if _, err := l.Decode(context.Background(), signal.Received{Bytes: l.coded, Soft: make([]int8, 239)}); err == nil {
		t.Error("Decode accepts too few soft values")
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := l.Decode(ctx, signal.Received{Bytes: l.coded}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled Decode returns %v", err)
	}
}

// The fuzzer chooses the sizes, the errors, a dropout and the soft values.
func TestSoftZerosGiveNoData(t *testing.T) {
	for data := 1; data < 8; data++ {
		for parity := checksumBytes; parity < 60; parity++ {
			l := newLink(t, data, data+parity)
			rx := signal.Received{Bytes: bytes.Clone(l.coded), Soft: make([]int8, 8*len(l.coded))}
			rx.Bytes[0] ^= 0x30
			if r, err := l.Decode(context.Background(), rx); err != nil || r.LostBlocks != 1 {
				t.Fatalf("%d+%d bytes: %x passed as good, error %v", data, parity, r.Data, err)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(uint16(40), uint16(30), []byte{0, 1, 0, 0, 16}, uint16(0), uint16(0), uint16(0), []byte(nil))
	f.Add(uint16(300), uint16(99), []byte{0xff, 0xff}, uint16(20), uint16(40), uint16(9), []byte{0x80, 0, 30})
	f.Add(uint16(0), uint16(5), []byte{1}, uint16(0), uint16(0), uint16(1), []byte{0})
	f.Add(uint16(9), uint16(2), []byte{}, uint16(0), uint16(7), uint16(0), []byte(nil))
	f.Fuzz(func(t *testing.T, data, parity uint16, flips []byte, dropAt, dropped, cut uint16, soft []byte) {
		l := newLink(t, int(data%600), int(data%600+parity%300))
		rx := signal.Received{Bytes: bytes.Clone(l.coded)}
		for i := range min(len(flips), len(rx.Bytes)) {
			rx.Bytes[i] ^= flips[i]
		}
		clear(rx.Slice(int(dropAt), int(dropAt)+int(dropped)).Bytes)
		for i := 0; len(soft) > 0 && i < 8*len(rx.Bytes); i++ {
			rx.Soft = append(rx.Soft, int8(soft[i%len(soft)]))
		}
		r, err := l.Decode(context.Background(), rx.Slice(0, max(len(rx.Bytes)-int(cut), 0)))
		if err != nil || len(r.Data) != len(l.data) || !(r.BER >= 0 && r.BER <= 1) {
			t.Fatalf("%d bytes, BER %g, error %v", len(r.Data), r.BER, err)
		}
		if l.sumBytes == checksumBytes && r.LostBlocks == 0 && !bytes.Equal(r.Data, l.data) {
			t.Fatal("wrong data passed as good")
		}
	})
}
