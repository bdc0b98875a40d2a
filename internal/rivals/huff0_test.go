package rivals

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"github.com/klauspost/compress/huff0"
)

// BenchmarkDecodeBesideHuff0 decodes the same symbols with both, tables built
// beforehand. huff0's 1X is one stream, as ours is; its 4X interleaves four.
func BenchmarkDecodeBesideHuff0(b *testing.B) {
	b.Run("15-letters", func(b *testing.B) { decodeBesideHuff0(b, 15, 0.3) })
	b.Run("255-letters", func(b *testing.B) { decodeBesideHuff0(b, 255, 12) })
}

func decodeBesideHuff0(b *testing.B, alphabet int, spread float64) {
	const n = 100_000
	rng := rand.New(rand.NewPCG(1, 0))
	symbols, text, weights := make([]uint16, n), make([]byte, n), make([]float64, alphabet)
	for i := range symbols {
		symbol := min(max(alphabet/2+int(math.Round(spread*(rng.ExpFloat64()-rng.ExpFloat64()))), 0), alphabet-1)
		symbols[i], text[i] = uint16(symbol), byte(symbol)
		weights[symbol]++
	}
	code := must(entropy.Huffman(weights))
	var w bitstream.Writer
	if err := code.Encode(&w, symbols); err != nil {
		b.Fatal(err)
	}

	got := make([]uint16, n)
	decoders := []func(){
		func() { code.Decode(w.Reader(), got) },
		huff0Decoder(b, text, huff0.Compress1X, (*huff0.Decoder).Decompress1X),
		huff0Decoder(b, text, huff0.Compress4X, (*huff0.Decoder).Decompress4X),
	}
	// The best time of each is the one that other processes disturbed least.
	best := slices.Repeat([]float64{math.Inf(1)}, len(decoders))
	for b.Loop() {
		for i, decode := range decoders {
			start := time.Now()
			decode()
			best[i] = min(best[i], float64(time.Since(start)))
		}
	}
	if !slices.Equal(got, symbols) {
		b.Fatal("the symbols did not come back")
	}
	b.ReportMetric(best[0]/n, "ns/symbol")
	b.ReportMetric(best[0]/best[1], "time/huff0-1X")
	b.ReportMetric(best[0]/best[2], "time/huff0-4X")
	b.ReportMetric(float64(w.Len())/n, "bits/symbol")
}

func huff0Decoder(b *testing.B, text []byte,
	compress func([]byte, *huff0.Scratch) ([]byte, bool, error),
	decompress func(*huff0.Decoder, []byte, []byte) ([]byte, error),
) func() {
	packed, _, err := compress(text, nil)
	if err != nil {
		b.Fatal(err)
	}
	table, payload, err := huff0.ReadTable(packed, nil)
	if err != nil {
		b.Fatal(err)
	}
	decoder, got := table.Decoder(), make([]byte, 0, len(text))
	if !slices.Equal(must(decompress(decoder, got, payload)), text) {
		b.Fatal("huff0 did not give the symbols back")
	}
	return func() { must(decompress(decoder, got, payload)) }
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
