package soft

import (
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/internal/estimate/soft/bcjr"
	"github.com/imgmux/imgmux/mux"
)

// digits says what the words of a class carry: some bits as they are, and a digit
// of some radix, which is turned into bits together with those of other words.
type digits struct{ bits, radix int }

func digitsOf(kind mux.Kind, size int) digits {
	if kind == mux.Exact {
		return digits{0, size}
	}
	twos := bits.TrailingZeros(uint(size))
	return digits{twos, size >> twos}
}

// A cargo gathers the likeliest words of a run, and how far what they carry can be trusted.
//
// Their plain bits come first. A wrong class makes those slip, since it has more or fewer.
// Then come the bits made of digits, which a wrong radix garbles from there on.
type cargo struct {
	words      []uint32
	loads      []load
	wrongRadix float32 // how many words are expected to have one
	symbols    []uint16
	bits       bitstream.Writer
}

// A load is the plain bits of one word.
type load struct {
	bits        int
	wrong, slip float32 // the chances that the word is wrong, and that their number is
}

func (c *cargo) reset() { c.words, c.loads, c.wrongRadix = c.words[:0], c.loads[:0], 0 }

// add takes the posterior of a word's classes.
func (c *cargo) add(code *WordCode, law *wordLaw, odds []float32) {
	best := slices.Index(odds, slices.Max(odds))
	word, chance := law.likeliest(code.classes[best])
	l := load{bits: code.digits[best].bits, wrong: 1 - odds[best]*float32(chance)}
	for i, other := range code.digits {
		if other.bits != l.bits {
			l.slip += odds[i]
		}
		if other.radix != code.digits[best].radix {
			c.wrongRadix += odds[i]
		}
	}
	c.words, c.loads = append(c.words, word), append(c.loads, l)
}

const (
	// spoiltShare is the share of its bits that a wrong word gets wrong.
	spoiltShare = 0.25
	// The digits of about eight words are turned into bits together. These give the errors in such
	// bits, and how soon they are of no more use, from the chance that a word is wrong.
	spoiltInGroup, garbledBits = 3, 40
)

// unload appends the bits that the words carry.
func (c *cargo) unload(s *bcjr.Stream, code *WordCode) {
	c.bits.Reset()
	c.symbols = code.carrier.Demultiplex(c.symbols[:0], c.words, &c.bits)
	carried := c.bits.Reader()
	var meanWrong float32
	for _, l := range c.loads {
		meanWrong += l.wrong / float32(len(c.loads))
		for range l.bits {
			s.Add(chanceOfOne(carried.ReadBits(1), max(leastBER, spoiltShare*l.wrong)), bcjr.Risk{Slip: l.slip / float32(l.bits)})
		}
	}
	wrong := max(leastBER, min(0.5, spoiltInGroup*meanWrong))
	// Their threes and their fives each run through the words once.
	risk := bcjr.Risk{Derail: 2*c.wrongRadix/float32(max(1, carried.Remaining())) + meanWrong/garbledBits}
	for carried.Remaining() > 0 {
		s.Add(chanceOfOne(carried.ReadBits(1), wrong), risk)
	}
}
