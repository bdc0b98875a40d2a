package sync_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

// pilotsOf takes every stride-th byte of a transmission for known.
func pilotsOf(sent []byte, stride int) (pilots []sync.Pilot) {
	for at := 0; at < len(sent); at += stride {
		pilots = append(pilots, sync.Pilot{At: at, Value: sent[at]})
	}
	return pilots
}

func loaded(samples []float32, kind signal.Form) *signal.Hypothesis {
	h := signal.File{Data: demodtest.Store(samples, kind), Form: kind}.Hypotheses()[0]
	h.Load(signal.ToTheEnd)
	return h
}

func TestScatteredPilotsAreFoundWithoutTheStart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sent := randomBytes(random, 900)
	correlator := sync.NewCorrelator([][]sync.Pilot{pilotsOf(randomBytes(random, 500), 50), pilotsOf(sent, 100)}, signal.Orientations[:]...)
	for _, o := range signal.Orientations {
		h := loaded(demodtest.Samples(random, sent, o, 0.4)[2011:], signal.Packed)
		found := correlator.Find(h, 0, h.End(), 20)
		if len(found) != 1 || found[0].Alignment != (sync.Alignment{Bit: -2011, Orientation: o}) {
			t.Errorf("%+v: found %+v", o, found)
		}
	}
}

func TestAPathFollowsPilotsThroughEveryKindOfSlip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sent := randomBytes(random, 3000)
	plain, inverted := demodtest.Samples(random, sent, signal.Orientation{}, 0.1), demodtest.Samples(random, sent, signal.Orientation{Inverted: true}, 0.1)
	heard := slices.Concat(demodtest.Noise(random, 5, 1), plain[:8*500], plain[8*501:8*1000], demodtest.Noise(random, 3, 1),
		plain[8*1000:8*1500], inverted[8*1500:8*2000], inverted[8*2300:])
	for _, kind := range []signal.Form{signal.Unpacked, signal.Float32} {
		path := sync.NewPath(loaded(heard, kind), sync.Alignment{Bit: 5}, len(sent))
		path.Realign(t.Context(), sync.Hints{Pilots: pilotsOf(sent, 4)})
		rx, _ := path.Read()
		if got := path.Slips(); !slices.EqualFunc(got, []int{500, 1000, 1500, 2000}, func(a, b int) bool { return max(a-b, b-a) <= 8 }) {
			t.Errorf("%v: slips at %v", kind, got)
		}
		for _, from := range []int{0, 520, 1020, 1520, 2520} {
			if !bytes.Equal(rx.Bytes[from:from+470], sent[from:from+470]) {
				t.Errorf("%v: the bytes from %d on are wrong", kind, from)
			}
		}
		if slices.Max(rx.Bytes[2010:2290]) != 0 || path.Surplus() != 0 {
			t.Errorf("%v: the lost bytes are no dropout, or %d are left over", kind, path.Surplus())
		}
	}
}

func TestPlaceSkipsThePilots(t *testing.T) {
	pilots := []sync.Pilot{{At: 0}, {At: 1}, {At: 4}}
	for at, want := range []int{2, 3, 5, 6} {
		if got := sync.Place(pilots, at); got != want {
			t.Errorf("byte %d stands at %d, not %d", at, got, want)
		}
	}
}

// FuzzPath follows any data by pilots and a metric that are taken from it, so that there is always something to find.
func FuzzPath(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 12 {
		f.Add(randomBytes(random, 200*i), int16(37*i-100), uint16(150*i), uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, start int16, cut uint16, stride uint8) {
		sent := slices.Concat(data[:min(len(data), int(cut))], []byte{0}, data[min(len(data), int(cut)):], []byte{1, 2})
		hints := sync.Hints{Pilots: pilotsOf(sent, int(stride)%(len(sent)-1)+1)}
		if stride%2 == 0 {
			hints.Metric = func(scores []float32, data []byte, _ int) {
				for i, b := range data {
					scores[i] += float32(b%16) - 8
				}
			}
		}
		correlator := sync.NewCorrelator([][]sync.Pilot{hints.Pilots[:min(len(hints.Pilots), 8)]}, signal.Orientations[:]...)
		for _, h := range (signal.File{Data: data}).Hypotheses() {
			h.Load(signal.ToTheEnd)
			alignments := []sync.Alignment{{}, {Bit: int64(start)}}
			for _, seen := range correlator.Find(h, 0, h.End(), 15) {
				alignments = append(alignments, seen.Alignment)
			}
			for _, a := range alignments[:min(len(alignments), 3)] {
				path := sync.NewPath(h, a, len(sent))
				path.Realign(t.Context(), hints)
				rx, _ := path.Read()
				if len(rx.Bytes) > len(sent) || rx.Soft != nil && len(rx.Soft) != 8*len(rx.Bytes) || !slices.IsSorted(path.Slips()) {
					t.Fatalf("%d bytes and %d soft values for %d, with slips at %v", len(rx.Bytes), len(rx.Soft), len(sent), path.Slips())
				}
			}
		}
	})
}

func BenchmarkCorrelator(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	h := loaded(demodtest.Noise(random, 1<<19, 1), signal.Packed)
	correlator := sync.NewCorrelator([][]sync.Pilot{pilotsOf(randomBytes(random, 1200), 100)}, signal.Orientations[:]...)
	b.SetBytes(h.End() / 8)
	for b.Loop() {
		correlator.Find(h, 0, h.End(), 20)
	}
}
