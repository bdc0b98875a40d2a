package main

import (
	"context"
	"image"
	"math"
	"math/rand/v2"

	"github.com/imgmux/imgmux/internal/estimate/jscd"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/paper"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/wavelet"
)

type trainer struct {
	random   *rand.Rand
	pictures []image.Image
	weights  []byte
	passes   int
}

// A link is a way across the channel.
type link struct {
	scheme         string
	lfBits, hfBits int
	channel        noise.Channel
	dropouts       int
}

// A trial is a sheet that has crossed a link.
type trial struct {
	*jscd.Decoder
	// truth has the coefficients that each of the Bands had before quantising.
	truth map[*jscd.Band]wavelet.Plane
}

// send returns nil if the noise left nothing to decode.
func (t *trainer) send(ctx context.Context, m image.Image, l link) (*trial, error) {
	o := format.Defaults
	o.Scheme, o.LFBits, o.HFBits = l.scheme, l.lfBits, l.hfBits
	encoded, err := paper.Encode(ctx, m, o)
	if err != nil {
		return nil, err
	}
	data := encoded.Signal.Stored()
	for range l.dropouts {
		gap := data[len(data)/4+t.random.IntN(len(data)*3/4):]
		clear(gap[:min(len(gap), 8<<t.random.IntN(10))])
	}
	rx := signal.Received{Bytes: data}
	if gaussian, ok := l.channel.(noise.AWGN); ok {
		var samples []float32
		samples, err = gaussian.Samples(data, 8*len(data), t.random.Uint64())
		rx = signal.Samples(samples).Calibrate().Quantise()
	} else {
		_, err = l.channel.Corrupt(data, 8*len(data), t.random.Uint64())
	}
	if err != nil {
		return nil, err
	}
	received, err := frame.Open(rx)
	if err != nil {
		return nil, nil
	}
	file, err := paper.Open(received, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	reception, err := file.Reception(ctx)
	if err != nil || len(reception.Damaged) == 0 {
		return nil, err
	}
	return &trial{jscd.NewDecoder(reception, t.weights), truthOf(m, reception.Bands)}, nil
}

func truthOf(m image.Image, bands []*jscd.Band) map[*jscd.Band]wavelet.Plane {
	transform, truth := wavelet.Transform{Levels: jscd.Levels, Packet: true}, map[*jscd.Band]wavelet.Plane{}
	for i, plane := range color.YCbCr420.Split(m) {
		transform.Forward(plane)
		for _, original := range transform.Bands(plane) {
			for _, b := range bands {
				if b.Plane == i && b.X == original.X && b.Y == original.Y {
					truth[b] = original.Plane
				}
			}
		}
	}
	return truth
}
