// Package sound sends a picture through any voice radio: the payload of package hybrid, on the
// OFDM of package ofdm. docs/spec/sound.md specifies it.
//
//	picture → hybrid payload → ofdm → Sound
//	Sound → Listener → Capture, combined with others of the same transmission → picture
//
// Every SNR here is the sound's power over that of the noise in 3 kHz, in dB.
package sound

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const name = "sound"

// Scheme describes the encoder. Its decoder is a [Listener].
var Scheme = &format.Scheme{
	Name: name, Emits: format.Sound, Extension: ".wav", Encoder: encode, MaxPixels: format.MaxBroadcastPixels,
	Params: []*format.Param{format.Effort, format.Seconds, format.MinSNR, format.DesignSNR, format.Callsign},
}

// The sender's choices, which are no part of the format.
const (
	// estimationLoss is what estimating the channel from the pilots adds to the noise.
	estimationLoss = 1.07
	// leastPilotSNR, not in dB, keeps the receiver in step. A pilot may have up to mostPilotPower for that.
	leastPilotSNR, mostPilotPower = 0.2, 3
)

func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	symbols := ofdm.Symbols(o.Seconds)
	payload, err := hybrid.EncodePayload(ctx, m, marshalLabel(o.Callsign), o, func(l *hybrid.Layout, snr float64) (hybrid.Carrier, bool) {
		return carrier(symbols, snr)
	})
	if errors.Is(err, hybrid.ErrNoRoom) {
		shape := color.ShapeOf(m)
		return nil, fmt.Errorf("%g seconds are too few for %d×%d pixels at an SNR of %g dB", o.Seconds, shape.Width, shape.Height, o.MinSNR)
	} else if err != nil {
		return nil, err
	}
	h := &header{symbols: symbols, digest: payload.Digest, Layout: payload.Layout}
	message := h.marshal()
	if len(message) > headerCode.Room() {
		return nil, fmt.Errorf("a picture of %d×%d pixels does not fit the header", h.Width, h.Height)
	}
	return &format.Encoded{
		Signal:    ofdm.Modulate(headerCode.Modulate(message), payload.Data),
		Info:      format.Info{Version: version, Symbols: len(payload.Data), ID: idOf(message)},
		Forecasts: payload.Forecasts(),
	}, nil
}

// carrier gives pilots and header the power that they need at an SNR, and the data the rest.
func carrier(symbols int, snr float64) (hybrid.Carrier, bool) {
	const noise = estimationLoss * ofdm.Bandwidth / ofdm.ReferenceBandwidth // in a cell, at 0 dB
	needed := max(leastPilotSNR, headerCode.Energy()/float64(symbols*ofdm.HeaderCells)) * noise * math.Pow(10, -snr/10)
	control := max(1, needed)
	data := 1 - (control-1)*ofdm.ControlCells/ofdm.DataCells
	return hybrid.Carrier{
		Symbols: symbols * ofdm.DataCells, Power: data / control, Noise: noise / control, Distortion: ofdm.Distortion / control,
	}, control <= mostPilotPower
}
