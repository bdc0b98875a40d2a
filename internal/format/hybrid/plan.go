package hybrid

import (
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// The sender's choices, which are no part of the format.
const (
	// baseShare of the capacity at the least SNR goes to the base, unless there is a design SNR.
	baseShare = 0.53
	// designedDetail is the detail's power over the noise at a design SNR. It costs an
	// eighth of a dB of SNR there, and lets the picture go on improving above.
	designedDetail = 0.03
	// The variance map has at most these shares of the main layer.
	mapShare, designedMapShare = 0.2, 0.008
	// The head is a thumbnail for 4 dB below the least SNR, or a floor for that SNR below a design SNR.
	thumbnailDecibels, thumbnailShare, floorShare = 4, 4, 8
	leastHeadBytes                                = 24
	// marginDecibels covers the error of the channel's estimate.
	marginDecibels = 0.1
)

// A Carrier is what pilots and header leave for the data. Its powers are relative to a pilot's.
type Carrier struct {
	Symbols int
	Power   float64 // of a data symbol
	Noise   float64 // in a symbol, at an SNR of 0 dB
	// Distortion is noise that the sender adds itself.
	Distortion float64
	// Margin, in dB, lowers the main layer's rate and leaves the powers as they are.
	Margin float64
}

func (c Carrier) noiseAt(snr float64) float64 { return c.Noise*fromDecibels(-snr) + c.Distortion }

// A Framing returns the carrier beside a header that holds the layout and survives an SNR in dB,
// or false if there is no room for that. It is asked again until its answer stays the same.
type Framing func(l *Layout, snr float64) (Carrier, bool)

// A plan shares out a carrier's symbols and power.
type plan struct {
	Layout
	Carrier
	// The SNRs in dB from which on the layers decode.
	headSNR, mainSNR float64
	designed         bool
}

// planBase returns nil if so few symbols cannot carry a base.
func planBase(s color.Shape, labelBytes int, o format.Options, frame Framing) *plan {
	p := &plan{Layout: Layout{Shape: s, head: emptyLayer, main: emptyLayer, labelBytes: labelBytes}, designed: o.DesignSNR != format.NoDesignSNR}
	p.headSNR, p.mainSNR, p.head.share = o.MinSNR-thumbnailDecibels, o.MinSNR, thumbnailShare
	if p.designed {
		p.headSNR, p.mainSNR, p.head.share = o.MinSNR, o.DesignSNR, floorShare
	}
	if p.headSNR >= p.mainSNR || !p.layOutWithHead(frame) || p.head.bytes < labelBytes+max(leastHeadBytes, stream.LeastBytes(s)) {
		p.head, p.headSNR, p.Carrier = layer{}, p.mainSNR, Carrier{}
		if !p.layOut(frame) {
			return nil
		}
	}
	if p.main.bytes < 2*(labelBytes+leastHeadBytes) {
		return nil
	}
	return p
}

// layOutWithHead widens the head by the label, so that the thumbnail does not pay for that.
func (p *plan) layOutWithHead(frame Framing) bool {
	const mostShare = 20
	ok := p.layOut(frame)
	for wanted := p.head.bytes + p.labelBytes; ok && p.head.bytes < wanted && p.head.share < mostShare; {
		p.head.share, p.Carrier = p.head.share+1, Carrier{}
		ok = p.layOut(frame)
	}
	return ok
}

// layOut sets the carrier, the powers and the layers. It goes round again if they make the header longer.
func (p *plan) layOut(frame Framing) bool {
	for {
		carrier, ok := frame(&p.Layout, p.headSNR)
		if !ok || carrier == p.Carrier {
			return ok
		}
		p.Carrier = carrier
		p.sharePower()
		sinr := func(snr float64) float64 {
			return p.digitalPower() / (p.analoguePower() + p.noiseAt(snr-marginDecibels))
		}
		headSymbols := p.headSymbols(p.Symbols)
		if share := p.head.share; share > 0 {
			p.head = planLayer(headSymbols, sinr(p.headSNR))
			p.head.share = share
		}
		p.main = planLayer(p.Symbols-headSymbols, sinr(p.mainSNR-p.Margin))
	}
}

func (p *plan) sharePower() {
	power, noise := p.Power, p.noiseAt(p.mainSNR)
	// The base then has baseShare of the capacity, with the detail as noise.
	analogue := (power+noise)/math.Pow(1+power/noise, baseShare) - noise
	if p.designed {
		analogue = designedDetail * min(power, noise)
	}
	p.analogueLevel = max(0, min(63, int(math.Round((topLevel-decibels(analogue))/analogueStep))))
	// Rounding up the level rounds down the power, so that the frame is never weaker than planned.
	p.digitalLevel = max(0, min(255, int(math.Ceil((topLevel-decibels(power-p.analoguePower()))/digitalStep))))
}

// mapBytes returns what the variance map may take from the base. More than some 2.4 bits for each small tile that is sent buy little.
func (p *plan) mapBytes() int {
	const least, valuesPerByte = 20, 210
	share := mapShare
	if p.designed {
		share = designedMapShare
	}
	values := min(2*p.Symbols, p.Pixels()*p.Planes())
	return min(p.main.bytes/2, least+min(values/valuesPerByte, int(share*float64(p.main.bytes))))
}
