package ldpc

import (
	"fmt"
	"testing"

	"github.com/imgmux/imgmux/noise"
)

// Each run includes the construction of the code, as a real file does.
func BenchmarkFile(b *testing.B) {
	const codedBytes = 1_500_000
	for _, ber := range []float64{0.0005, 0.005, 0.05} {
		l := newLink(b, DataBytes(codedBytes, ber), codedBytes)
		run := func(name string, work func(link)) {
			b.Run(fmt.Sprintf("%g/%s", ber, name), func(b *testing.B) {
				b.SetBytes(codedBytes)
				for b.Loop() {
					code, _ := New(len(l.data), codedBytes)
					work(link{code, b, l.data, l.coded})
				}
			})
		}
		run("encode", func(l link) { l.Encode(l.data) })
		for _, factor := range []float64{0, 1, 1.5, 10} {
			rx := l.through(noise.BSC{BER: factor * ber}, 1)
			run(fmt.Sprintf("decode-%gx", factor), func(l link) { l.decode(rx) })
		}
	}
}

func BenchmarkConstruction(b *testing.B) {
	for _, dataBytes := range []int{500, 4000, maxBlockData} {
		b.Run(fmt.Sprint(dataBytes), func(b *testing.B) {
			codedBytes := CodedBytes(dataBytes, 0.005)
			for b.Loop() {
				code, _ := New(dataBytes, codedBytes)
				code.graph()
			}
		})
	}
}
