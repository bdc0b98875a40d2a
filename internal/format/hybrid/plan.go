package hybrid

import (
	"fmt"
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
	// The head is a thumbnail for 4 dB below the least SNR, or a floor for that SNR below a design SNR.
	thumbnailDecibels, thumbnailShare, floorShare = 4, 4, 7
	leastHeadBytes                                = 24
	// marginDecibels covers the error of the channel's estimate.
	marginDecibels = 0.1
	// headerEbN0 is the ratio, not in dB, at which a header is lost about once in 200 times.
	headerEbN0 = 2
	// mostControlShare bounds the power that pilots and header may take.
	mostControlShare = 0.3
)

// A plan shares out a transmission's symbols and power.
type plan struct {
	header
	*frame
	code headerCode
	// controlPower is the power of a pilot, where the frame's mean is 1.
	controlPower float64
	// The SNRs in dB from which on the layers decode.
	headSNR, mainSNR float64
	designed         bool
}

// chooseHeaderCode takes the cheapest code that holds a message and survives the SNR, as far
// as a twelfth of the symbols allows. What that leaves short, it makes up for with power.
func (p *plan) chooseHeaderCode(length, messageBytes int, snr float64) error {
	needed := func(c headerCode) float64 { return headerEbN0 * 8 * float64(c.bytes) / fromDecibels(snr) }
	p.frame = nil
	least := math.MaxInt
	for _, c := range headerCodes {
		// A short header is known by its length, so it takes no padding.
		if room := c.bytes - c.checkBytes; room < messageBytes || p.isShort() != (room == shortHeader) {
			continue
		}
		f := newFrame(length, c.slots)
		least = min(least, 4*c.leastSlots())
		if length < 4*c.leastSlots() || len(f.slots) < c.leastSlots() || len(f.slots) < c.slots && c.slots != everySlot {
			continue
		}
		if p.frame == nil || len(f.slots) <= length/12 && float64(len(f.slots))/needed(c) > float64(len(p.slots))/needed(p.code) {
			p.frame, p.code = f, c
		}
		if float64(len(p.slots)) >= needed(p.code) {
			break
		}
	}
	if p.frame == nil {
		return fmt.Errorf("%d symbols are too few for this picture's header; the least is %d", length, least)
	}
	most := mostControlShare * float64(length) / float64(p.controlSymbols())
	p.controlPower = max(1, min(needed(p.code)/float64(len(p.slots)), most))
	return nil
}

// dataPower is what the pilots and the header leave for each data symbol.
func (p *plan) dataPower() float64 {
	return (float64(p.length) - p.controlPower*float64(p.controlSymbols())) / float64(p.dataSymbols())
}

// noiseAt returns the noise at an SNR, where a pilot has the power 1.
func (p *plan) noiseAt(snr float64) float64 { return fromDecibels(-snr) / p.controlPower }

// planBase returns nil if so few symbols cannot carry a base.
func planBase(s color.Shape, length int, o format.Options) *plan {
	p := &plan{header: header{Shape: s, symbols: length}, designed: o.DesignSNR != format.NoDesignSNR}
	p.headSNR, p.mainSNR, p.head.share = o.MinSNR-thumbnailDecibels, o.MinSNR, thumbnailShare
	if p.designed {
		p.headSNR, p.mainSNR, p.head.share = o.MinSNR, o.DesignSNR, floorShare
	}
	if p.headSNR >= p.mainSNR || !p.layOut() || p.head.bytes < max(leastHeadBytes, stream.LeastBytes(s)) {
		p.head, p.headSNR = layer{}, p.mainSNR
		if !p.layOut() {
			return nil
		}
	}
	if p.main.bytes < 2*leastHeadBytes {
		return nil
	}
	return p
}

// layOut sets the frame, the powers and the layers. It goes round again if they make the header longer.
func (p *plan) layOut() bool {
	for messageBytes := leastDigitalHeader; ; {
		if p.chooseHeaderCode(p.symbols, messageBytes, p.headSNR) != nil {
			return false
		}
		p.sharePower()
		sinr := func(snr float64) float64 {
			return p.digitalPower() / (p.analoguePower() + p.noiseAt(snr-marginDecibels))
		}
		headSymbols := p.headSymbols(p.dataSymbols())
		if share := p.head.share; share > 0 {
			p.head = planLayer(headSymbols, sinr(p.headSNR))
			p.head.share = share
		}
		p.main = planLayer(p.dataSymbols()-headSymbols, sinr(p.mainSNR))
		if messageBytes = len(p.marshal()); messageBytes <= p.code.bytes-p.code.checkBytes {
			return true
		}
	}
}

// leastDigitalHeader rules out the short codes, whose check is too weak for a header that sets so much.
const leastDigitalHeader = 8

func (p *plan) sharePower() {
	power, noise := p.dataPower()/p.controlPower, p.noiseAt(p.mainSNR)
	// The base then has baseShare of the capacity, with the detail as noise.
	analogue := (power+noise)/math.Pow(1+power/noise, baseShare) - noise
	if p.designed {
		analogue = designedDetail * min(power, noise)
	}
	p.analogueLevel = max(0, min(63, int(math.Round((topLevel-decibels(analogue))/analogueStep))))
	// Rounding up the level rounds down the power, so that the frame is never weaker than planned.
	p.digitalLevel = max(0, min(255, int(math.Ceil((topLevel-decibels(power-p.analoguePower()))/digitalStep))))
}
