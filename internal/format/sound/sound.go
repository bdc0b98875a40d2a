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

func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	symbols := ofdm.Symbols(o.Seconds)
	payload, err := hybrid.EncodePayload(ctx, m, marshalLabel(o), o, func(_ *hybrid.Layout, snr float64) (hybrid.Carrier, bool) {
		return carrier(symbols, snr, o)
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

// carrier gives pilots and header the power that they need at the least SNR, and the data the rest.
func carrier(symbols int, leastSNR float64, o format.Options) (hybrid.Carrier, bool) {
	// leastPilotSNR, not in dB, keeps the receiver in step. A pilot may have up to mostPilotPower for that.
	const leastPilotSNR, mostPilotPower = 0.2, 3
	// Estimating the channel costs about so many dB, by simulation. A stronger signal shows more echoes to estimate.
	loss := (0.1 + 55/float64(symbols)) * (1 + max(0, o.MinSNR, o.DesignSNR)/30)
	noise := math.Pow(10, loss/10) * ofdm.Bandwidth / ofdm.ReferenceBandwidth
	control := max(1, max(leastPilotSNR, headerCode.Energy()/float64(symbols*ofdm.HeaderCells))*noise*math.Pow(10, -leastSNR/10))
	data := 1 - (control-1)*ofdm.ControlCells/ofdm.DataCells
	c := hybrid.Carrier{Symbols: symbols * ofdm.DataCells, Power: data / control, Noise: noise / control, Distortion: ofdm.Distortion / control}
	// The detail is noise to the base at any SNR. Without a margin, half of a strong signal would just fail to give the base.
	if o.DesignSNR == format.NoDesignSNR {
		c.Margin = 0.3
	}
	return c, control <= mostPilotPower
}
