package jscd

import (
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/jscd/bcjr"
	"github.com/imgmux/imgmux/mux"
)

// A capacity is what a word of a class carries: some plain bits, and a digit
// of some radix, which is turned into bits together with those of other words.
type capacity struct{ bits, radix int }

func capacityOf(kind mux.Kind, size int) capacity {
	if kind == mux.Exact {
		return capacity{0, size}
	}
	twos := bits.TrailingZeros(uint(size))
	return capacity{twos, size >> twos}
}

// lowPriorityBits demultiplexes the likeliest words of a run, and estimates how reliable the bits are.
//
// The plain bits come first. A wrong class makes those slip, since it has more or fewer.
// Then come the bits made of digits, which a wrong radix garbles from there on.
type lowPriorityBits struct {
	words      []uint32
	plain      []plainBits
	wrongRadix float32 // how many words are expected to have one
	symbols    []uint16
	bits       bitstream.Writer
}

// plainBits describes those of one word.
type plainBits struct {
	count       int
	wrong, slip float32 // the probabilities that the word is wrong, and that the count is
}

func (l *lowPriorityBits) reset() { l.words, l.plain, l.wrongRadix = l.words[:0], l.plain[:0], 0 }

// add takes the posterior of a word's classes.
func (l *lowPriorityBits) add(code *WordCode, received *receivedWord, posterior []float32) {
	best := slices.Index(posterior, slices.Max(posterior))
	word, p := received.likeliest(code, best)
	plain := plainBits{count: code.capacities[best].bits, wrong: 1 - posterior[best]*float32(p)}
	for i, other := range code.capacities {
		if other.bits != plain.count {
			plain.slip += posterior[i]
		}
		if other.radix != code.capacities[best].radix {
			l.wrongRadix += posterior[i]
		}
	}
	l.words, l.plain = append(l.words, word), append(l.plain, plain)
}

const (
	// spoiltShare is the share of its bits that a wrong word gets wrong.
	spoiltShare = 0.25
	// The digits of about eight words are turned into bits together. These give the errors in such
	// bits, and how soon they are of no more use, from the probability that a word is wrong.
	spoiltInGroup, garbledBits = 3, 40
)

func (l *lowPriorityBits) appendTo(s *bcjr.Stream, code *WordCode) {
	l.bits.Reset()
	l.symbols = code.mux.Demultiplex(l.symbols[:0], l.words, &l.bits)
	r := l.bits.Reader()
	var meanWrong float32
	for _, plain := range l.plain {
		meanWrong += plain.wrong / float32(len(l.plain))
		for range plain.count {
			one := probabilityOfOne(r.ReadBits(1), max(leastBER, spoiltShare*plain.wrong))
			s.Add(one, bcjr.Risk{Slip: plain.slip / float32(plain.count)})
		}
	}
	wrong := max(leastBER, min(0.5, spoiltInGroup*meanWrong))
	// A wrong radix counts twice: the ternary digits of all words are read first, and then the quinary ones.
	risk := bcjr.Risk{Derail: 2*l.wrongRadix/float32(max(1, r.Remaining())) + meanWrong/garbledBits}
	for r.Remaining() > 0 {
		s.Add(probabilityOfOne(r.ReadBits(1), wrong), risk)
	}
}
