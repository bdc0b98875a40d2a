package hybrid

import (
	"context"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
)

const shareBits, mostRepeats = 5, 64

// A layer is a part of the digital base: bit-interleaved coded modulation with our LDPC code.
type layer struct {
	share         int // of the data symbols, in 64ths; only the head has one
	constellation modem.Constellation
	repeats       int // for rates below those at which the code is good
	bytes         int
}

func (l *layer) fields(f *fields.Coder, bytesOrder int) {
	order, more := int(l.constellation)/2-1, l.repeats-1
	f.Number(&order, 0)
	f.Number(&more, 0)
	f.Number(&l.bytes, bytesOrder)
	f.Require(order < int(modem.Largest)/2, "a constellation is too large")
	f.Require(more < mostRepeats, "a layer is repeated too often")
	l.constellation, l.repeats = modem.Constellation(2*(order+1)), more+1
}

func (l layer) codedBytes(symbols int) int {
	return symbols / max(1, l.repeats) * int(l.constellation) / 8
}

// planLayer returns the layer that carries the most through so many symbols, at a
// ratio of signal to noise and interference that is not in dB.
func planLayer(symbols int, sinr float64) (best layer) {
	const leastInformation = 0.19 // the lowest capacity that the code is built for
	const leastBER = 1e-5
	best = layer{constellation: modem.QPSK, repeats: 1}
	for best.repeats < mostRepeats && best.information(sinr) < leastInformation {
		best.repeats++
	}
	for l := best; l.constellation <= modem.Largest; l.constellation += 2 {
		information := l.information(sinr)
		if information < leastInformation || l.repeats > 1 && l.constellation > modem.QPSK {
			break
		}
		if l.bytes = ldpc.DataBytes(l.codedBytes(symbols), max(leastBER, signal.InverseEntropy(1-information))); l.bytes > best.bytes {
			best = l
		}
	}
	return best
}

// information returns the capacity of the binary symmetric channel on which the code does as
// well as on the layer's bits. It is built for those, and simulation shows that it loses up to
// these dB on Gaussian noise, the more the higher its rate and the less alike its bits are.
func (l layer) information(sinr float64) float64 {
	loss := map[modem.Constellation]float64{2: 0.35, 4: 0.65, 6: 0.75, 8: 0.75, 10: 1.1}[l.constellation]
	sinr *= float64(l.repeats)
	return l.constellation.Information(sinr / fromDecibels(loss*l.constellation.Information(sinr)))
}

// modulate fills so many symbols with data, which zeros bring to the layer's length.
func (l layer) modulate(data []byte, symbols int) signal.Symbols {
	if l.codedBytes(symbols) == 0 {
		return make(signal.Symbols, symbols)
	}
	code, err := ldpc.New(l.bytes, l.codedBytes(symbols))
	if err != nil {
		panic(err) // a plan, or a header that was checked, has a valid code
	}
	word := l.constellation.Modulate(code.Encode(slices.Concat(data, make([]byte, l.bytes-len(data)))))
	all := make(signal.Symbols, symbols)
	for at := 0; at < symbols; {
		at += copy(all[at:], word)
	}
	return all
}

// demodulate decodes the layer's symbols, whose estimates count all else as noise.
func (l layer) demodulate(ctx context.Context, symbols []modem.Estimate) (ldpc.Result, error) {
	codedBytes, bits := l.codedBytes(len(symbols)), int(l.constellation)
	code, err := ldpc.New(l.bytes, codedBytes)
	if err != nil {
		return ldpc.Result{}, format.Invalid("invalid header: a layer has more bytes than its symbols hold")
	}
	if codedBytes == 0 {
		return ldpc.Result{}, nil
	}
	llrs := combine(l.constellation.Demodulate(symbols), (8*codedBytes+bits-1)/bits*bits)
	return code.Decode(ctx, llrs[:8*codedBytes].Quantise())
}
