package sync

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/num"
)

// A ParityCheck is the parity-check matrix of a linear code. Behind a slip every byte is wrong,
// and half of the checks fail. The failures plunge only when nearly all of a codeword is
// aligned, so the syndrome places a slip exactly, but only a few of them in one codeword.
type ParityCheck interface {
	// Checks returns the number of bits in a syndrome.
	Checks() int
	// AddByte adds to a syndrome that of the value b at byte i, and returns the change in its weight.
	AddByte(syndrome []uint64, i int, b byte) int
}

// A splice joins readings of one codeword, each in the alignment after one more slip.
type splice struct {
	code     ParityCheck
	readings [][]byte
	places   []int // the byte at which each reading after the first takes over
	syndrome []uint64
	failed   int // its weight
}

// gridPlaces is how many places are first tried for each of two slips, and of three.
var gridPlaces = [...]int{2: 128, 3: 64}

// bestSplice places the slips where the fewest checks fail. The syndrome is that of the first reading.
func bestSplice(code ParityCheck, syndrome []uint64, readings ...[]byte) splice {
	length, slips := len(readings[0]), len(readings)-1
	s := splice{code, readings, slices.Repeat([]int{length}, slips), slices.Clone(syndrome), weight(syndrome)}
	reach := length
	if slips > 1 {
		reach = num.CeilDiv(length, gridPlaces[slips])
		s.searchGrid(reach)
	}
	for j, place := range s.places {
		earliest, latest := max(0, place-reach), min(length, place+reach)
		if j > 0 {
			earliest = max(earliest, s.places[j-1])
		}
		if j+1 < slips {
			latest = min(latest, s.places[j+1])
		}
		s.move(j, latest)
		best, fewest := s.move(j, earliest)
		if j+1 < slips {
			s.move(j, best)
		}
		s.places[j], s.failed = best, fewest // the syndrome is not needed after the last slip
	}
	return s
}

// move takes slip j to a place, a byte at a time. It returns the place on the way at which the fewest checks failed.
func (s *splice) move(j, to int) (best, fewest int) {
	code, syndrome, before, after := s.code, s.syndrome, s.readings[j], s.readings[j+1]
	at, failed := s.places[j], s.failed
	for ; at < to; at++ {
		failed += code.AddByte(syndrome, at, before[at]^after[at])
	}
	for best, fewest = at, failed; at > to; {
		at--
		if failed += code.AddByte(syndrome, at, before[at]^after[at]); failed < fewest {
			best, fewest = at, failed
		}
	}
	s.places[j], s.failed = at, failed
	return best, fewest
}

// searchGrid moves the slips from the end to the best multiples of stride. The syndrome is
// linear, so that of any places is a sum of one row from a table for each slip.
func (s *splice) searchGrid(stride int) {
	words, slips := len(s.syndrome), len(s.places)
	rows := num.CeilDiv(len(s.readings[0]), stride)
	tables := make([][]uint64, slips)
	for j := range tables {
		tables[j] = make([]uint64, rows*words)
		alone := splice{s.code, s.readings, slices.Clone(s.places), make([]uint64, words), 0}
		for row := rows - 1; row >= 0; row-- {
			alone.move(j, row*stride)
			copy(tables[j][row*words:], alone.syndrome)
		}
	}

	sums, trial := slices.Repeat(s.syndrome, slips+1), make([]int, slips)
	var place func(j, firstRow int)
	place = func(j, firstRow int) {
		before, sum := sums[j*words:][:words], sums[(j+1)*words:][:words]
		for row := firstRow; row < rows; row++ {
			failed := 0
			for w, change := range tables[j][row*words:][:words] {
				sum[w] = before[w] ^ change
				failed += bits.OnesCount64(sum[w])
			}
			if trial[j] = row * stride; j+1 < slips {
				place(j+1, row+1)
			} else if failed < s.failed {
				s.failed = failed
				copy(s.places, trial)
				copy(s.syndrome, sum)
			}
		}
	}
	place(0, 0)
}

func weight(syndrome []uint64) (failed int) {
	for _, w := range syndrome {
		failed += bits.OnesCount64(w)
	}
	return failed
}

// A Block is one codeword within a frame's payload.
type Block interface {
	ParityCheck
	// Pieces returns the spans of the payload that make up the codeword, in order.
	// They may run past the payload's end, and then go on at its start.
	Pieces() []signal.Span
	// Syndrome returns that of the codeword as it arrived, or nil unless it is
	// so bad that a slip, and not noise at that BER, may be the cause.
	Syndrome(word []byte, ber float64) []uint64
}

const (
	// spliceScore is beyond what chance gives in the millions of splices that may be tried.
	spliceScore = 30
	// longestPairSpan bounds the time spent on looking for two slips.
	longestPairSpan = 1 << 16
)

// correctBlocks switches the path within each block that slips explain.
// It returns the end of the last block that is sound or was corrected.
func (p *Path) correctBlocks(ctx context.Context, h Hints) (lastSound int) {
	wrong, seen := p.errors(h.Pilots)
	for _, block := range h.Blocks {
		c := slipCorrector{Block: block, pieces: block.Pieces(), pilots: h.Pilots, ber: wrong / max(seen, 1)}
		from, end := c.pieces[0].From, c.pieces[len(c.pieces)-1].To
		to := min(end, p.length-len(h.Pilots))
		c.span = signal.Span{From: Place(h.Pilots, from), To: Place(h.Pilots, to-1) + 1}
		// Up to its last switch, the path follows a better metric.
		if from >= to || min(c.span.To, p.arrived(p.last().Alignment)) <= max(c.span.From, p.last().From) {
			continue
		}
		c.wrapped = strip(h.Pilots, p.hard(nil, signal.Span{To: Place(h.Pilots, end-to)}), 0)
		if c.correct(ctx, p) {
			lastSound = c.span.To
		}
	}
	return lastSound
}

// A slipCorrector tries paths against one block.
type slipCorrector struct {
	Block
	pieces  []signal.Span
	pilots  []Pilot
	ber     float64
	span    signal.Span // of the frame, from the first piece to the last
	wrapped []byte      // what the block takes from the payload's start
	buffer  []byte
}

// correct adds one slip or two to the path if they explain the block. It reports whether that is now sound.
func (c *slipCorrector) correct(ctx context.Context, p *Path) bool {
	word, old := c.read(nil, p), p.last().Alignment
	syndrome := c.Syndrome(word, c.ber)
	if syndrome == nil {
		return true
	}
	best, fewest := p, weight(syndrome)
	var others [2][]byte
	try := func(rival int, alignments ...Alignment) {
		for i, a := range alignments {
			others[i] = c.read(others[i], NewPath(p.bits, a, p.length))
		}
		s := bestSplice(c.Block, syndrome, append([][]byte{word}, others[:len(alignments)]...)...)
		if s.failed < fewest && c.score(rival, s.failed) > spliceScore {
			best, fewest = p, s.failed
			for i, a := range alignments {
				best = best.slippedAt(c.inFrame(s.places[i]), a)
			}
		}
	}

	// A reception of just the right length has most likely not slipped at all, so little is spent on it.
	exact := old.Bit == p.bits.End()-8*int64(p.length)
	for _, a := range p.AfterSlip(old) {
		if ctx.Err() == nil && (!exact || a.Bit <= old.Bit && a.Bit > old.Bit-8) {
			try(weight(syndrome), a)
		}
	}
	if !exact && c.span.Len() <= longestPairSpan && ctx.Err() == nil && c.Syndrome(c.read(nil, best), c.ber) != nil {
		withOneSlip := fewest
		for _, shift := range []int64{-8, 8, -1, 1} {
			try(withOneSlip, old.shifted(shift), old.shifted(2*shift))
			try(withOneSlip, old.shifted(shift), old)
		}
	}
	p.sections = best.sections
	return best != p
}

// score returns the log-likelihood ratio of a splice that lowers the number of failed checks.
// Each check that has a wrong bit fails with probability ½, so other wrong bits in their
// place would change the number by chance, with a variance of half of itself.
func (c *slipCorrector) score(before, after int) float32 {
	before = min(before, c.Checks()/2)
	gain := float32(max(0, before-after))
	return gain * gain / float32(max(1, before))
}

// read returns the codeword along a path, in the memory of word.
func (c *slipCorrector) read(word []byte, p *Path) []byte {
	c.buffer = append(strip(c.pilots, p.hard(c.buffer, c.span), c.span.From), c.wrapped...)
	word = word[:0]
	for _, piece := range c.pieces {
		word = append(word, c.buffer[piece.From-c.pieces[0].From:][:piece.Len()]...)
	}
	return word
}

// inFrame returns where a byte of the codeword stands in the frame.
func (c *slipCorrector) inFrame(i int) int {
	pieces := c.pieces
	for len(pieces) > 1 && i >= pieces[0].Len() {
		i, pieces = i-pieces[0].Len(), pieces[1:]
	}
	return Place(c.pilots, pieces[0].From+i)
}

// slippedAt returns a copy of the path that switches at a byte. Where many bytes were dropped,
// no check can say where within the loss that byte lies, so as many on either side are given up.
func (p *Path) slippedAt(at int, next Alignment) *Path {
	dropped := int(min((p.last().Bit-next.Bit)/8, int64(p.length)))
	if dropped < signal.ShortestDropout/2 {
		dropped = 0
	}
	at = max(at, p.last().From)
	return p.Resized(p.length).Switch(max(1, p.last().From, at-dropped), at+dropped, next)
}

// A PacketCode is a code whose words are found one by one, and are short enough to decode on trial.
type PacketCode interface {
	ParityCheck
	Len() int
	Syndrome(word []byte) []uint64
	Decode(rx signal.Received, erased ...signal.Span) (word []byte, ok bool)
}

// SlackBytes is how far past a word's end [DecodeSlipped] can read.
const SlackBytes = 2

// packetSlips lists the bits gained in all after each slip in a word. A modem with
// start bits mostly drops a byte, and one without drops or adds a bit.
var packetSlips = [][]int{
	{-8}, {8}, {-16}, {16}, {-24}, {-1}, {1}, {-2}, {2},
	{-8, -16}, {-8, 0}, {8, 0}, {-8, -24}, {-16, -24}, {8, 16}, {-1, -2}, {1, 2}, {-1, 0}, {1, 0},
	{-8, -16, -24},
}

// DecodeSlipped decodes a word in which bytes or bits were dropped or added, in up to three places.
// It erases the bytes around the likeliest places, and also returns the bits gained in all.
func DecodeSlipped(code PacketCode, rx signal.Received) (word []byte, gained int, ok bool) {
	type trial struct {
		splice
		shifts []int
	}
	read := func(shift int) []byte { return signal.Received{Bytes: rx.Bytes}.Shifted(shift, code.Len()).Bytes }
	unshifted := read(0)
	syndrome, deviation := code.Syndrome(unshifted), math.Sqrt(float64(code.Checks()))/2
	var likely []trial
	for _, shifts := range packetSlips {
		readings := [][]byte{unshifted}
		for _, shift := range shifts {
			readings = append(readings, read(shift))
		}
		// Chance alone does better among more places.
		chance := float64(code.Checks())/2 - (2.5+0.7*float64(len(shifts)))*deviation
		if s := bestSplice(code, syndrome, readings...); float64(s.failed) < chance {
			likely = append(likely, trial{s, shifts})
		}
	}
	slices.SortStableFunc(likely, func(a, b trial) int {
		return a.failed - b.failed + (len(a.shifts)-len(b.shifts))*int(deviation)
	})

	for _, t := range likely[:min(len(likely), 2)] {
		joined := rx.Shifted(0, code.Len())
		for j, place := range t.places {
			gained = t.shifts[j]
			joined.Append(place, rx.Shifted(8*place+gained, code.Len()-place))
		}
		for _, share := range []int{10, 5} { // of the parity, spent on either side of the slips
			radius := 1 + code.Checks()/8/(share*len(t.places))
			erased := []signal.Span{{From: len(rx.Bytes) + (-gained)>>3, To: code.Len()}}
			for _, place := range t.places {
				erased = append(erased, signal.Span{From: place - radius, To: place + radius})
			}
			if word, ok := code.Decode(joined, erased...); ok {
				return word, gained, true
			}
		}
	}
	return nil, 0, false
}
