package locate

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

func TestAFileIsFoundInSoftValuesInMemory(t *testing.T) {
	random, payload := rand.New(rand.NewPCG(1, 2)), make([]byte, 3000)
	signal.Scramble(payload)
	sent, err := frame.Seal(frame.Version1, []byte("a header"), payload)
	if err != nil {
		t.Fatal(err)
	}
	const before = 70_001
	inverted := signal.Orientation{Inverted: true}
	samples := slices.Concat(demodtest.Noise(random, before, 1), demodtest.Samples(random, sent, inverted, 0.15))
	kept, zeroOne := slices.Clone(samples), make(signal.Samples, len(samples))
	for i, sample := range samples {
		zeroOne[i] = float32(math.Float32bits(sample) >> 31)
	}
	for name, r := range map[string]signal.Signal{"samples": signal.Samples(samples), "LLRs": signal.LLRs(samples), "0 and 1": zeroOne} {
		file, err := Search(t.Context(), r)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		framed, got, _ := file.Read(len(sent))
		if got.Offset != before || !got.Inverted || got.Form != "float32" || !bytes.Equal(framed.Payload.Bytes, payload) {
			t.Errorf("%s: another payload, at bit %d as %v", name, got.Offset, got.Form)
		}
		if soft := framed.Payload.Soft != nil; soft != (name != "0 and 1") || !slices.Equal(samples, kept) {
			t.Errorf("%s: soft is %t, or the samples changed", name, soft)
		}
	}
}
