package sync_test

import (
	"bytes"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

var word = sync.Word{Bytes: []byte{0x1a, 0xcf, 0xfc, 0x1d, 0x52, 0x97}, Tolerance: 3}

func randomBytes(r *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	return data
}

func TestEveryFormIsFoundAndNamed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sent := append(slices.Clone(word.Bytes), randomBytes(random, 200)...)
	for _, form := range demodtest.Forms() {
		lead := 8*random.IntN(100) + 1 + random.IntN(7)
		data := demodtest.Store(slices.Concat(demodtest.Noise(random, lead, 8),
			demodtest.Samples(random, sent, form.Orientation, 0.2), demodtest.Noise(random, 500, 8)), form.Form)
		if form.Form == signal.Float32 {
			data = append(randomBytes(random, random.IntN(4)), data...)
		}
		for _, kind := range []signal.Form{signal.Any, form.Form} {
			var found []signal.Format
			for _, h := range signal.Hypotheses(kind) {
				h.Feed(data)
				for hit := range word.Find(h, 0, h.End()) {
					rx, got := h.Extract(hit.Bit, len(sent), hit.Orientation)
					if !bytes.Equal(rx.Bytes, sent) {
						continue
					}
					found = append(found, got)
					if hit.Bit != int64(lead) || (rx.Soft != nil) != form.Form.Soft() {
						t.Errorf("%v: found at %+v, soft: %v", form, hit, rx.Soft != nil)
					}
					for i, soft := range rx.Soft {
						if sign := 1 - 2*int(sent[i/8]>>(7-i%8)&1); sign*int(soft) < 4 {
							t.Fatalf("%v: bit %d has the soft value %d", form, i, soft)
						}
					}
				}
			}
			if !slices.Equal(found, []signal.Format{form}) {
				t.Errorf("%v, read as %v: found %v", form, kind, found)
			}
		}
	}
}

func TestSignedAndUnsignedAreToldApartAtAnyScale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, kind := range []signal.Form{signal.Int8, signal.Uint8} {
		for _, scale := range []float32{0.06, 0.2, 1, 1.1, 1.8, 2.5, 4} {
			for _, sigma := range []float64{0.35, 0.7} {
				samples := demodtest.Samples(random, randomBytes(random, 256), signal.Orientation{}, sigma)
				for i := range samples {
					samples[i] *= scale
				}
				h := signal.Hypotheses(signal.Any)[4]
				h.Feed(demodtest.Store(samples, kind))
				if _, form := h.Extract(0, 256, signal.Orientation{}); form.Form != kind {
					t.Errorf("%v of amplitude %v and sigma %v was taken for %v", kind, 50*scale, sigma, form.Form)
				}
			}
		}
	}
}

type match struct {
	sync.Alignment
	errors int
}

func slowFind(l *signal.Hypothesis, s sync.Word) (hits []match) {
	got := make([]byte, len(s.Bytes))
	for at := l.Start(); at+8*int64(len(got)) <= l.End(); at++ {
		for _, o := range signal.Orientations {
			l.Hard(got, at, o)
			errors := 0
			for i := range got {
				errors += bits.OnesCount8(got[i] ^ s.Bytes[i])
			}
			if errors <= s.Tolerance {
				hits = append(hits, match{sync.Alignment{Bit: at, Orientation: o}, errors})
			}
		}
	}
	return hits
}

// FuzzHypotheses holds a h that is fed in pieces, and discards as it goes, to one
// that is fed at once and searched literally.
func FuzzHypotheses(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 40 {
		f.Add(randomBytes(random, 50*i), random.Uint64(), uint8(i), uint8(7*i))
	}
	f.Add(bytes.Repeat([]byte("0110 1\n"), 200), uint64(0x69), uint8(0), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, pattern uint64, length, piece uint8) {
		s := sync.Word{Bytes: make([]byte, length%8+1), Tolerance: int(length%8) * int(3-length/8%4)}
		for i := range s.Bytes {
			s.Bytes[i] = byte(pattern >> (8 * i))
		}
		const cutBytes = 10
		for i, whole := range signal.Hypotheses(signal.Any) {
			whole.Feed(data)
			var hits []match
			streamed, next := signal.Hypotheses(signal.Any)[i], int64(0)
			advance := func(to int64) {
				for hit, errors := range s.Find(streamed, next, to) {
					hits = append(hits, match{hit, errors})
					got, _ := streamed.Extract(hit.Bit, cutBytes, hit.Orientation)
					if want, _ := whole.Extract(hit.Bit, cutBytes, hit.Orientation); !reflect.DeepEqual(got, want) {
						t.Fatalf("h %d at %+v: got %v, want %v", i, hit, got, want)
					}
				}
				next = max(next, to)
				streamed.Discard(next)
			}
			for p := range slices.Chunk(data, int(piece)+1) {
				streamed.Feed(p)
				advance(streamed.End() - 8*cutBytes)
				if held := streamed.End() - streamed.Start(); held > 2*8*(cutBytes+2) {
					t.Fatalf("h %d holds %d bits", i, held)
				}
			}
			advance(math.MaxInt64)
			if want := slowFind(whole, s); !slices.Equal(hits, want) {
				t.Fatalf("h %d: got %v, want %v", i, hits, want)
			}
		}
	})
}

func TestAnExtractMayReachPastEitherEnd(t *testing.T) {
	h := signal.Hypotheses(signal.Int8)[0]
	h.Feed(bytes.Repeat([]byte{0xc0}, 12))
	rx, _ := h.Extract(-10, 9, signal.Orientation{})
	if !bytes.Equal(rx.Bytes, []byte{0, 0x3f, 0xfc}) || rx.Soft[9] != 0 || rx.Soft[10] >= 0 || rx.Soft[21] >= 0 || rx.Soft[22] != 0 {
		t.Errorf("got %x, %v", rx.Bytes, rx.Soft)
	}
	for _, at := range []int64{-1000, 12, 1000} {
		if rx, _ := h.Extract(at, 2, signal.Orientation{Inverted: true}); slices.Max(append(rx.Bytes, 0)) != 0 {
			t.Errorf("at %d: got %x", at, rx.Bytes)
		}
	}
}

func TestKindsAreParsedByName(t *testing.T) {
	for i, name := range signal.FormNames() {
		if kind, err := signal.ParseForm(name); err != nil || int(kind) != i || kind.String() != name {
			t.Errorf("%s: got %v, %v", name, kind, err)
		}
	}
	if _, err := signal.ParseForm("wav"); err == nil {
		t.Error("wav was accepted")
	}
}

func BenchmarkAllHypotheses(b *testing.B) {
	data := randomBytes(rand.New(rand.NewPCG(1, 2)), 1<<16)
	hypotheses := signal.Hypotheses(signal.Any)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		for _, h := range hypotheses {
			from := h.End()
			h.Feed(data)
			for range word.Find(h, from, h.End()) {
			}
			h.Discard(h.End())
		}
	}
}
