package ldpc

import (
	"bytes"
	"context"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

// link is a code with one message on its way.
type link struct {
	*Code
	tb          testing.TB
	data, coded []byte
}

func newLink(tb testing.TB, dataBytes, codedBytes int) link {
	tb.Helper()
	code, err := New(dataBytes, codedBytes)
	if err != nil {
		tb.Fatal(err)
	}
	data := make([]byte, dataBytes)
	rand.NewChaCha8([32]byte{byte(dataBytes)}).Read(data)
	return link{code, tb, data, code.Encode(data)}
}

func designLink(tb testing.TB, dataBytes int, ber float64) link {
	tb.Helper()
	return newLink(tb, dataBytes, CodedBytes(dataBytes, ber))
}

// through returns a damaged copy of the coded bytes.
func (l link) through(channel noise.Channel, seed int) []byte {
	l.tb.Helper()
	rx := bytes.Clone(l.coded)
	if _, err := channel.Corrupt(rx, 8*len(rx), uint64(seed)); err != nil {
		l.tb.Fatal(err)
	}
	return rx
}

func (l link) samples(channel noise.AWGN, seed int) []float32 {
	l.tb.Helper()
	samples, err := channel.Samples(l.coded, 8*len(l.coded), uint64(seed))
	if err != nil {
		l.tb.Fatal(err)
	}
	return samples
}

func (l link) decode(rx []byte) Result {
	l.tb.Helper()
	return l.receive(signal.Received{Bytes: rx})
}

// receive decodes, and holds every result to the promise that what is not lost is right.
func (l link) receive(rx signal.Received) Result {
	l.tb.Helper()
	result, err := l.Decode(context.Background(), rx)
	if err != nil {
		l.tb.Fatal(err)
	}
	from := 0
	for _, lost := range append(result.Lost, signal.Span{From: len(l.data), To: len(l.data)}) {
		if !bytes.Equal(result.Data[from:lost.From], l.data[from:lost.From]) {
			l.tb.Fatalf("%d bytes in %d: [%d, %d) is wrong but not lost", len(l.data), len(l.coded), from, lost.From)
		}
		from = lost.To
	}
	return result
}

// failures counts the transmissions that lose a block.
func (l link) failures(channel noise.Channel, trials int) (count int) {
	l.tb.Helper()
	for seed := range trials {
		count += min(l.decode(l.through(channel, seed)).LostBlocks, 1)
	}
	return count
}

func distance(a, b []byte) (count int) {
	for i := range a {
		count += bits.OnesCount8(a[i] ^ b[i])
	}
	return count
}

func within(got, want, tolerance float64) bool {
	return got >= want*(1-tolerance) && got <= want*(1+tolerance)
}
