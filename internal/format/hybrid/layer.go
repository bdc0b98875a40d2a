package hybrid

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

const (
	shareBits, shapingBits, mostRepeats = 5, 4, 64
	// mostWordBytes keeps a word to one block of the LDPC code, whose data then stands in one piece.
	mostWordBytes = 48 << 10
)

// A layer is a part of the digital base: shaped QAM with our LDPC code, whose parity goes into the signs.
type layer struct {
	share int // of the data symbols, in 64ths; only the head has one
	modem.Shaped
	repeats int // of QPSK, for rates below those at which the code is good
	bytes   int
}

var emptyLayer = layer{Shaped: modem.Shaped{Constellation: modem.QPSK}, repeats: 1}

func (l *layer) fields(f *fields.Coder, bytesOrder int) {
	order, more := l.AmplitudeBits(), max(0, l.repeats-1)
	if f.Number(&order, 0); order == 0 {
		f.Number(&more, 0)
	} else {
		f.Fixed(&l.Shaping, shapingBits)
	}
	f.Number(&l.bytes, bytesOrder)
	f.Require(order < int(modem.Largest)/2, "a constellation is too large")
	f.Require(more < mostRepeats, "a layer is repeated too often")
	l.Constellation, l.repeats = modem.Constellation(2*(order+1)), more+1
}

// words says how a layer's symbols are cut into codewords, all alike.
type words struct {
	count, symbols int
	// The bytes of a word, and those of the data that its amplitudes hold.
	amplitudeBytes, signBytes, matchedBytes int
}

func (l layer) words(symbols int) (w words) {
	signBytes := symbols / l.repeats / 4
	w.count = max(1, num.CeilDiv(signBytes, mostWordBytes/(l.AmplitudeBits()+1)))
	w.signBytes = signBytes / w.count
	w.symbols, w.amplitudeBytes, w.matchedBytes = 4*w.signBytes, l.AmplitudeBits()*w.signBytes, l.MatchedBytes(8*w.signBytes)
	return w
}

// code returns that of a word, and the bytes of data in one.
func (w words) code(layerBytes int) (code *ldpc.Code, dataBytes int, err error) {
	dataBytes = max(w.matchedBytes, num.CeilDiv(layerBytes, w.count))
	code, err = ldpc.New(w.amplitudeBytes+dataBytes-w.matchedBytes, w.amplitudeBytes+w.signBytes)
	return code, dataBytes, err
}

// planLayer returns a layer that carries about the most through so many symbols, at a ratio of signal to noise and
// interference that is not in dB. The optimum is flat, and its numbers come from simulation.
func planLayer(symbols int, sinr float64) layer {
	const mostEquivocation = 0.81 // the code is not built for more
	const bestParity = 0.45       // in bits a dimension; less limits the entropy, and more loses in the code
	best := emptyLayer
	for best.repeats < mostRepeats && best.equivocation(sinr) > mostEquivocation {
		best.repeats++
	}
	best.bytes = best.capacity(symbols, sinr)
	// Each bit of an amplitude takes 6 dB.
	for bits := 1; bits < int(modem.Largest)/2 && 6*float64(bits) < decibels(sinr)+4; bits++ {
		l := emptyLayer
		l.Constellation = modem.Constellation(2 * (bits + 1))
		l.Shaping = sort.Search(min(modem.MostShaping, 8*bits), func(shaping int) bool {
			l.Shaping = shaping
			return l.Equivocation(sinr)*float64(bits+1) <= bestParity
		})
		if l.bytes = l.capacity(symbols, sinr); l.bytes > best.bytes {
			best = l
		}
	}
	return best
}

// capacity returns the bytes that so many symbols carry, or 0 if the parity does not fit into the signs.
func (l layer) capacity(symbols int, sinr float64) int {
	const leastBER = 1e-5
	w := l.words(symbols)
	if l.Constellation > modem.QPSK { // a short word of unlike bits varies more
		sinr /= fromDecibels(min(0.3, 20/math.Sqrt(float64(w.symbols))))
	}
	ber := max(leastBER, signal.InverseEntropy(l.equivocation(sinr)))
	if inSigns := ldpc.DataBytes(w.amplitudeBytes+w.signBytes, ber) - w.amplitudeBytes; inSigns >= 0 {
		return w.count * (w.matchedBytes + inSigns)
	}
	return 0
}

// equivocation returns that of the binary symmetric channel on which the code does as well as on the
// layer's bits. It is built for those. On Gaussian noise it gains a little at low rates, and loses at high ones.
func (l layer) equivocation(sinr float64) float64 {
	dB := decibels(sinr * float64(l.repeats))
	loss := max(-0.15, min(0.1+0.07*dB, 0.25+0.017*dB))
	return l.Equivocation(fromDecibels(dB - loss))
}

// modulate fills so many symbols with data, which zeros bring to the layer's length. The words take the symbols
// in turn, so that each meets the same detail, and are repeated to the end.
func (l layer) modulate(data []byte, symbols int) signal.Symbols {
	all := make(signal.Symbols, symbols)
	if symbols == 0 {
		return all
	}
	w := l.words(symbols)
	code, dataBytes, err := w.code(l.bytes)
	if err != nil {
		panic(err) // a plan, or a header that was checked, has a valid code
	}
	data = slices.Concat(data, make([]byte, w.count*dataBytes-len(data)))
	parallel.For(w.count, func(i int) {
		// The matcher wants random bytes, and the code's own scrambling must leave the amplitudes as they are.
		own := data[i*dataBytes:][:dataBytes]
		signal.Scramble(own)
		message := slices.Concat(l.Match(own[:w.matchedBytes], 8*w.signBytes), own[w.matchedBytes:])
		signal.Scramble(message)
		word := l.Modulate(code.Encode(message))
		for j, at := 0, i; at < symbols && len(word) > 0; j, at = j+1, at+w.count {
			all[at] = word[j%len(word)]
		}
	})
	return all
}

// A decodedLayer has the bytes up to the first word that was lost.
type decodedLayer struct {
	data        []byte
	words, lost int
}

// demodulate decodes the layer's symbols, whose estimates count all else as noise.
func (l layer) demodulate(ctx context.Context, symbols []modem.Estimate) (d decodedLayer, err error) {
	if l.bytes == 0 {
		return d, nil
	}
	w := l.words(len(symbols))
	code, _, err := w.code(l.bytes)
	if err != nil {
		return d, format.Invalid("invalid header: a layer has more bytes than its symbols hold")
	}
	decoded := make([][]byte, w.count)
	parallel.For(w.count, func(i int) {
		word := make([]modem.Estimate, w.symbols)
		for j, at := 0, i; at < len(symbols); j, at = j+1, at+w.count {
			word[j%len(word)].Combine(symbols[at])
		}
		r, err := code.Decode(ctx, l.Demodulate(word).Quantise())
		if err == nil && r.LostBlocks == 0 {
			signal.Scramble(r.Data)
			decoded[i] = append(l.Dematch(r.Data[:w.amplitudeBytes], 8*w.signBytes), r.Data[w.amplitudeBytes:]...)
			signal.Scramble(decoded[i])
		}
	})
	for _, data := range decoded {
		if d.words++; data == nil {
			d.lost++
		} else if d.lost == 0 {
			d.data = append(d.data, data...)
		}
	}
	d.data = d.data[:min(len(d.data), l.bytes)]
	return d, ctx.Err()
}
