package hybrid

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/num"
)

// mostControlShare bounds the power that pilots and header may take.
const mostControlShare = 0.3

// A transmission is a payload in a frame of complex symbols.
type transmission struct {
	*framePlan
	payload *Payload
}

func encode(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	shape := color.ShapeOf(m)
	length := o.SymbolBudget(shape)
	if length > maxSymbols {
		return nil, fmt.Errorf("%d symbols are too many; the most is %d", length, maxSymbols)
	}
	if !earns(shape, length) {
		return nil, fmt.Errorf("%d symbols are too few for a picture this large; the least is %d", length, num.CeilDiv(shape.Pixels(), pixelsPerSymbol))
	}
	if o.DesignSNR != format.NoDesignSNR {
		o.MinSNR = min(o.MinSNR, o.DesignSNR)
	}
	t, err := encodeLinear(m, length, o)
	p := &framePlan{header: header{symbols: length}}
	switch based, baseErr := EncodePayload(ctx, m, nil, o, p.fit); {
	case baseErr == ErrNoRoom:
	case baseErr != nil:
		return nil, baseErr
	// A short base costs more in header and parity than it may bring.
	case err != nil || based.score(o) > t.payload.score(o):
		t, err = &transmission{p, based}, nil
	}
	if err != nil {
		return nil, err
	}
	return &format.Encoded{
		Signal:    t.assemble(t.code.Modulate(t.marshal()), t.payload.Data),
		Info:      describe(&t.header, t.frame),
		Forecasts: t.payload.Forecasts(),
	}, nil
}

// A framePlan gives pilots and header their symbols and their power.
type framePlan struct {
	header
	*frame
	code HeaderCode
	snr  float64 // that the code was chosen for
	// controlPower is the power of a pilot, where the frame's mean is 1.
	controlPower float64
}

// fit is a [Framing].
func (p *framePlan) fit(l *Layout, snr float64) (Carrier, bool) {
	// That rules out the short codes, whose check is too weak for a header that sets so much.
	const leastBytes = 8
	p.Layout = *l
	if bytes := max(leastBytes, len(p.marshal())); p.frame == nil || snr != p.snr || bytes > p.code.Room() {
		if p.chooseHeaderCode(bytes, snr) != nil {
			return Carrier{}, false
		}
	}
	return p.carrier(), true
}

func (p *framePlan) carrier() Carrier {
	power := (float64(p.length) - p.controlPower*float64(p.controlSymbols())) / float64(p.dataSymbols())
	return Carrier{Symbols: p.dataSymbols(), Power: power / p.controlPower, Noise: 1 / p.controlPower}
}

// chooseHeaderCode takes the cheapest code that holds a message and survives the SNR, as far
// as a twelfth of the symbols allows. What that leaves short, it makes up for with power.
func (p *framePlan) chooseHeaderCode(messageBytes int, snr float64) error {
	needed := func(c HeaderCode) float64 { return c.Energy() / fromDecibels(snr) }
	length := p.symbols
	p.frame, p.snr = nil, snr
	least := math.MaxInt
	for _, c := range headerCodes {
		// A short header is known by its length, so it takes no padding.
		if room := c.Room(); room < messageBytes || p.isShort() != (room == shortHeader) {
			continue
		}
		f := newFrame(length, c.Slots)
		least = min(least, 4*c.leastSlots())
		if length < 4*c.leastSlots() || len(f.slots) < c.leastSlots() || len(f.slots) < c.Slots && c.Slots != everySlot {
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

// describe counts each symbol as the bytes that store it.
func describe(h *header, f *frame) format.Info {
	const bits = 8 * signal.SymbolBytes
	parts := []format.Part{{Name: "pilots", Bits: bits * int64(len(f.pilots))}, {Name: "header", Bits: bits * int64(len(f.slots))}}
	if head := h.headSymbols(f.dataSymbols()); h.spectrum != nil {
		parts = append(parts, format.Part{Name: "detail", Bits: bits * int64(f.dataSymbols())})
	} else {
		parts = append(parts,
			format.Part{Name: "head and detail", Bits: bits * int64(head)},
			format.Part{Name: "base and detail", Bits: bits * int64(f.dataSymbols()-head)})
	}
	return format.Info{
		Version: version, Shape: h.Shape, Options: format.Options{Scheme: name}, Transform: transform,
		Bytes: signal.SymbolBytes * f.length, Parts: parts, Symbols: f.length,
	}
}
