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

// marksOf takes every stride-th byte of a transmission for known.
func marksOf(sent []byte, stride int) (marks []sync.Mark) {
	for at := 0; at < len(sent); at += stride {
		marks = append(marks, sync.Mark{At: at, Value: sent[at]})
	}
	return marks
}

func laneOf(samples []float32, kind signal.Form) *signal.Hypothesis {
	lane := signal.File{Data: demodtest.Store(samples, kind), Form: kind}.Hypotheses()[0]
	lane.Load(signal.ToTheEnd)
	return lane
}

func TestScatteredMarksAreFoundWithoutTheStart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sent := randomBytes(random, 900)
	spread := sync.NewSpread([][]sync.Mark{marksOf(randomBytes(random, 500), 50), marksOf(sent, 100)})
	for _, turn := range signal.Orientations {
		lane := laneOf(demodtest.Samples(random, sent, turn, 0.4)[2011:], signal.Packed)
		found := spread.Find(lane, 0, lane.End(), 20)
		if len(found) != 1 || found[0].Step != (sync.Step{Bit: -2011, Turn: turn}) {
			t.Errorf("%+v: found %+v", turn, found)
		}
	}
}

func TestATrackFollowsMarksThroughEveryKindOfSlip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sent := randomBytes(random, 3000)
	plain, inverted := demodtest.Samples(random, sent, signal.Orientation{}, 0.1), demodtest.Samples(random, sent, signal.Orientation{Inverted: true}, 0.1)
	heard := slices.Concat(demodtest.Noise(random, 5, 1), plain[:8*500], plain[8*501:8*1000], demodtest.Noise(random, 3, 1),
		plain[8*1000:8*1500], inverted[8*1500:8*2000], inverted[8*2300:])
	for _, kind := range []signal.Form{signal.Unpacked, signal.Float32} {
		track := sync.NewTrack(laneOf(heard, kind), sync.Step{Bit: 5}, len(sent))
		track.Follow(t.Context(), sync.Guide{Marks: marksOf(sent, 4)})
		rx, _ := track.Read()
		if got := track.Slips(); !slices.EqualFunc(got, []int{500, 1000, 1500, 2000}, func(a, b int) bool { return max(a-b, b-a) <= 8 }) {
			t.Errorf("%v: slips at %v", kind, got)
		}
		for _, from := range []int{0, 520, 1020, 1520, 2520} {
			if !bytes.Equal(rx.Bytes[from:from+470], sent[from:from+470]) {
				t.Errorf("%v: the bytes from %d on are wrong", kind, from)
			}
		}
		if slices.Max(rx.Bytes[2010:2290]) != 0 || track.Surplus() != 0 {
			t.Errorf("%v: the lost bytes are no dropout, or %d are left over", kind, track.Surplus())
		}
	}
}

func TestPlaceSkipsTheMarks(t *testing.T) {
	marks := []sync.Mark{{At: 0}, {At: 1}, {At: 4}}
	for at, want := range []int{2, 3, 5, 6} {
		if got := sync.Place(marks, at); got != want {
			t.Errorf("byte %d stands at %d, not %d", at, got, want)
		}
	}
}

// FuzzTrack follows any data by marks and a gauge that are taken from it, so that there is always something to find.
func FuzzTrack(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 12 {
		f.Add(randomBytes(random, 200*i), int16(37*i-100), uint16(150*i), uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, start int16, cut uint16, stride uint8) {
		sent := slices.Concat(data[:min(len(data), int(cut))], []byte{0}, data[min(len(data), int(cut)):], []byte{1, 2})
		guide := sync.Guide{Marks: marksOf(sent, int(stride)%(len(sent)-1)+1)}
		if stride%2 == 0 {
			guide.Gauge = func(nats []float32, data []byte, _ int) {
				for i, b := range data {
					nats[i] += float32(b%16) - 8
				}
			}
		}
		spread := sync.NewSpread([][]sync.Mark{guide.Marks[:min(len(guide.Marks), 8)]})
		for _, lane := range (signal.File{Data: data}).Hypotheses() {
			lane.Load(signal.ToTheEnd)
			steps := []sync.Step{{}, {Bit: int64(start)}}
			for _, seen := range spread.Find(lane, 0, lane.End(), 15) {
				steps = append(steps, seen.Step)
			}
			for _, step := range steps[:min(len(steps), 3)] {
				track := sync.NewTrack(lane, step, len(sent))
				track.Follow(t.Context(), guide)
				rx, _ := track.Read()
				if len(rx.Bytes) > len(sent) || rx.Soft != nil && len(rx.Soft) != 8*len(rx.Bytes) || !slices.IsSorted(track.Slips()) {
					t.Fatalf("%d bytes and %d soft values for %d, with slips at %v", len(rx.Bytes), len(rx.Soft), len(sent), track.Slips())
				}
			}
		}
	})
}

func BenchmarkSpread(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	lane := laneOf(demodtest.Noise(random, 1<<19, 1), signal.Packed)
	spread := sync.NewSpread([][]sync.Mark{marksOf(randomBytes(random, 1200), 100)})
	b.SetBytes(lane.End() / 8)
	for b.Loop() {
		spread.Find(lane, 0, lane.End(), 20)
	}
}
