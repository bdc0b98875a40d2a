package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

// link sends one message again and again, each time with new noise.
type link struct {
	code        *ldpc.Code
	data, coded []byte
	seed        uint64
}

func newLink(dataBytes int, designBER float64) *link {
	code, err := ldpc.New(dataBytes, ldpc.CodedBytes(dataBytes, designBER))
	check(err)
	data := make([]byte, dataBytes)
	rand.NewChaCha8([32]byte{}).Read(data)
	return &link{code: code, data: data, coded: code.Encode(data)}
}

func (l *link) lost(rx signal.Received) bool {
	result, err := l.code.Decode(context.Background(), rx)
	check(err)
	if result.LostBlocks == 0 && !bytes.Equal(result.Data, l.data) {
		log.Fatalf("curves: %d wrong bytes passed as good with seed %d", len(l.data), l.seed)
	}
	return result.LostBlocks > 0
}

type tally struct{ lost, sent int }

func (t tally) String() string { return fmt.Sprintf("%d in %d", t.lost, t.sent) }

func (t tally) point(x float64) chart.Point {
	return chart.Point{X: x, Y: float64(t.lost) / float64(t.sent)}
}

// count sends until the trials are used up or enough have failed.
func (l *link) count(channel noise.Channel, trials int) (t tally) {
	const enough = 30
	for ; t.sent < trials && t.lost < enough; t.sent++ {
		l.seed++
		rx := bytes.Clone(l.coded)
		_, err := channel.Corrupt(rx, 8*len(rx), l.seed)
		check(err)
		if l.lost(signal.Received{Bytes: rx}) {
			t.lost++
		}
	}
	return t
}

// limitEbN0 returns the Eb/N0 at which half of the blocks are lost. It steps
// up after a loss and down after a success, and averages once the steps are small.
func (l *link) limitEbN0(soft bool) (mean float64) {
	const settling, averaged = 20, 60
	ebN0, step := 4.0, 2.0
	for trial := range settling + averaged {
		l.seed++
		samples, err := noise.AWGN{EbN0: ebN0}.Samples(l.coded, 8*len(l.coded), l.seed)
		check(err)
		rx := signal.Samples(samples).Calibrate().Quantise()
		if !soft {
			rx.Soft = nil
		}
		if trial >= settling {
			mean += ebN0 / averaged
		}
		if l.lost(rx) {
			ebN0 += step
		} else {
			ebN0 -= step
		}
		step = max(0.8*step, 0.05)
	}
	return mean
}
