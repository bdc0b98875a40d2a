package sync

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Path is the alignment of one frame along a reception. It changes at each slip.
type Path struct {
	bits   *signal.Hypothesis
	length int // of the frame, in bytes
	// sections stand in order. What lies between two of them is lost.
	sections []section
}

// A section is bytes of the frame that share an alignment.
type section struct {
	signal.Span
	Alignment
}

// NewPath returns the path of a frame of so many bytes that keeps one alignment.
func NewPath(h *signal.Hypothesis, a Alignment, length int) *Path {
	return &Path{h, length, []section{{signal.Span{To: length}, a}}}
}

// Switch ends the path at byte end, and resumes it in another alignment at byte from. It returns p.
func (p *Path) Switch(end, from int, a Alignment) *Path {
	p.Stop(end)
	p.sections = append(p.sections, section{signal.Span{From: min(max(end, from), p.length), To: p.length}, a})
	return p
}

// Stop gives up the bytes from end on, and returns p.
func (p *Path) Stop(end int) *Path {
	p.sections = slices.DeleteFunc(p.sections, func(s section) bool { return s.From >= end })
	if last := len(p.sections) - 1; last >= 0 {
		p.sections[last].To = min(p.sections[last].To, end)
	}
	return p
}

// Resized returns a copy of the path for a frame of another length.
func (p *Path) Resized(length int) *Path {
	resized := &Path{p.bits, length, slices.Clone(p.sections)}
	if last := &resized.sections[len(p.sections)-1]; last.To == p.length {
		last.To = length
	}
	if length < p.length {
		resized.Stop(max(length, p.sections[0].From+1))
	}
	return resized
}

// First returns the alignment in which the path begins.
func (p *Path) First() Alignment { return p.sections[0].Alignment }

func (p *Path) last() section { return p.sections[len(p.sections)-1] }

// Straight reports whether the path has every byte, in one alignment.
func (p *Path) Straight() bool { return p.sections[0].Len() == p.length }

// Surplus returns how many bytes the reception has after the frame, or minus those that it lacks.
func (p *Path) Surplus() int { return int((p.bits.End()-p.last().Bit)>>3) - p.length }

// LostAt returns the byte from which on the path was given up, or 0.
func (p *Path) LostAt() int {
	if p.last().To < p.arrived(p.last().Alignment) {
		return p.last().To
	}
	return 0
}

// Slips returns the bytes at which an alignment ends and another follows.
func (p *Path) Slips() (places []int) {
	for i := 1; i < len(p.sections); i++ {
		if p.sections[i].Alignment != p.sections[i-1].Alignment {
			places = append(places, p.sections[i-1].To)
		}
	}
	return places
}

// Read returns the frame as far as it arrived. What is lost on the way reads as a dropout.
func (p *Path) Read() (rx signal.Received, format signal.Format) {
	longest, hard := -1, false
	for _, s := range p.sections {
		part, f := p.bits.Extract(s.Bit+8*int64(s.From), s.Len(), s.Orientation)
		if len(part.Bytes) > longest {
			longest, format = len(part.Bytes), f
		}
		if s.From == 0 {
			rx = part
		} else if len(part.Bytes) > 0 {
			rx.Append(s.From, part)
		}
		hard = hard || len(part.Soft) < len(part.Bytes)
	}
	if hard {
		rx.Soft = nil
	}
	return rx, format
}

// ReadHard is Read without LLRs.
func (p *Path) ReadHard() signal.Received {
	last := p.last()
	return signal.Received{Bytes: p.hard(nil, signal.Span{To: min(last.To, p.arrived(last.Alignment))})}
}

// hard returns the hard decisions on a span, in the memory of buffer. What the path lacks is zero.
func (p *Path) hard(buffer []byte, span signal.Span) []byte {
	buffer = append(buffer[:0], make([]byte, span.Len())...)
	for _, s := range p.sections {
		from := max(s.From, span.From, int(max(0, p.bits.Start()-s.Bit)/8))
		to := min(s.To, span.To, p.arrived(s.Alignment))
		if from < to {
			p.bits.Hard(buffer[from-span.From:to-span.From], s.Bit+8*int64(from), s.Orientation)
		}
	}
	return buffer
}

// arrived returns how many bytes of the frame the reception holds in an alignment.
func (p *Path) arrived(a Alignment) int {
	return int(max(0, min(int64(p.length), (p.bits.End()-a.Bit)/8)))
}

func (a Alignment) shifted(bits int64) Alignment { return Alignment{a.Bit + bits, a.Orientation} }

// AfterSlip lists the alignments into which a may slip, the likeliest first: by an inversion,
// by bytes as on a serial link, by bits as on a synchronous one, and by whatever makes the
// frame end where the reception does. An inversion may come with any of those too.
func (p *Path) AfterSlip(a Alignment) []Alignment {
	const most = 16 // bits or bytes
	shifts := []int64{0}
	add := func(more ...int64) {
		for _, shift := range more {
			if !slices.Contains(shifts, shift) {
				shifts = append(shifts, shift)
			}
		}
	}
	for n := int64(1); n <= most; n++ {
		add(-8*n, 8*n, -n, n)
	}
	if p.arrived(a) > p.length/2 { // with less, the frame was rather cut off
		for padding := range int64(8) {
			add(p.bits.End() - padding - 8*int64(p.length) - a.Bit)
		}
	}
	inverted := a
	inverted.Inverted = !a.Inverted
	all := []Alignment{inverted}
	for _, base := range []Alignment{a, inverted} {
		for _, shift := range shifts[1:] {
			all = append(all, base.shifted(shift))
		}
	}
	return all
}
