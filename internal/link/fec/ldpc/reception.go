package ldpc

import (
	"iter"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/mem"
)

// reception is one block as it came from the channel.
type reception struct {
	hard    []byte // descrambled; zero where erased
	soft    []int8 // nil, or eight values a byte, still scrambled
	arrived int    // bytes; the rest was cut off

	erased      []signal.Span // dropouts and the missing end, in order
	erasedBytes int
}

// gather collects block b from the file and reports whether any of it arrived.
func (r *reception) gather(b block, rx signal.Received) bool {
	r.hard, r.arrived = mem.Resize(r.hard, b.size()), 0
	if rx.Soft == nil {
		r.soft = nil
	} else {
		r.soft = mem.Resize(r.soft, 8*b.size())
	}
	for inBlock, inFile := range b.pieces() {
		piece := rx.Slice(inFile.From, inFile.To)
		r.arrived += copy(r.hard[inBlock:], piece.Bytes)
		if r.soft != nil {
			copy(r.soft[8*inBlock:], piece.Soft)
		}
		if len(piece.Bytes) < inFile.Len() {
			break
		}
	}
	if r.arrived == 0 {
		return false
	}
	r.erased, r.erasedBytes = r.erased[:0], 0
	for _, run := range signal.Dropouts(r.hard[:r.arrived]) {
		r.erase(run)
	}
	r.erase(signal.Span{From: r.arrived, To: len(r.hard)})
	signal.Scramble(r.hard[:r.arrived])
	for _, gap := range r.erased {
		clear(r.hard[gap.From:gap.To])
	}
	return true
}

func (r *reception) erase(s signal.Span) {
	r.erased = signal.AppendSpan(r.erased, s)
	r.erasedBytes += s.Len()
}

// informativeBits counts the bits that are neither erased nor a soft value of zero.
func (r *reception) informativeBits() int {
	count := 8 * (len(r.hard) - r.erasedBytes)
	if r.soft != nil {
		count -= r.histogram()[0]
	}
	return count
}

// intact yields the ranges between the erased ones.
func (r *reception) intact() iter.Seq[signal.Span] {
	return func(yield func(signal.Span) bool) {
		from := 0
		for _, gap := range r.erased {
			if !yield(signal.Span{From: from, To: gap.From}) {
				return
			}
			from = gap.To
		}
		yield(signal.Span{From: from, To: len(r.hard)})
	}
}
