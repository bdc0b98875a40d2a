package locate

import (
	"context"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

const (
	// headBytes hold enough of any header that the encoder writes.
	headBytes = 1 << 18
	// softHeadBytes hold the usual ones. Soft values cost too much to take more on a guess.
	softHeadBytes = 1 << 15
	// farthestSlip is how far apart, in bits, two candidates may be and still be of one file.
	farthestSlip = 8 << 10
)

// open returns the file whose header lies along a path, or nil.
func open(p *sync.Path, s candidate) *File {
	s.bits.Load(s.Bit + 8*headBytes)
	header, err := openFrame(p.ReadHard())
	if err != nil && s.bits.Form().Soft() {
		rx, _ := p.Resized(softHeadBytes).Read()
		header, err = openFrame(rx)
	}
	if err != nil {
		return nil
	}
	return &File{Frame: header, path: p, bits: s.bits}
}

// openFrame is frame.Open for one trial among thousands, for which a light frame's CRC is too short.
// So the channel's capacity, at the BER that the frame shows, must also exceed the header's size.
func openFrame(rx signal.Received) (*frame.Frame, error) {
	const spareBits = 40
	f, err := frame.Open(rx)
	if err != nil {
		return nil, err
	}
	wrong, seen := f.Errors()
	capacity := float64(seen) * (1 - signal.Entropy(float64(wrong)/float64(max(seen, 1))))
	if capacity < float64(8*len(f.Header)+spareBits) {
		return nil, frame.ErrForeign
	}
	return f, nil
}

// betterThan prefers the earlier of two files, and of two readings of one file the one with fewer errors.
func (f *File) betterThan(other *File) bool {
	if ahead := other.path.First().Bit - f.path.First().Bit; ahead > farthestSlip || ahead < -farthestSlip {
		return ahead > 0
	}
	wrong, seen := f.Frame.Errors()
	otherWrong, otherSeen := other.Frame.Errors()
	return int64(wrong)*int64(otherSeen) < int64(otherWrong)*int64(seen)
}

// trySlipped opens a header that has a slip within it. The header's code stands far more
// erased bytes than wrong ones, so each guess at the place keeps the part before it, or the
// part after it, or both in two alignments: another that was found, or one of the likeliest.
func (f *synchroniser) trySlipped(ctx context.Context, sure candidate) *File {
	path := func(first sync.Alignment) *sync.Path { return sync.NewPath(sure.bits, first, softHeadBytes) }
	var guesses []func(at int) *sync.Path
	then := func(first, second sync.Alignment) func(int) *sync.Path {
		return func(at int) *sync.Path { return path(first).Switch(at, at, second) }
	}
	const mostFound, mostGuessed = 2, 5
	found := anyLayout().Find(sure.bits, max(0, sure.Bit), sure.Bit+pilotBits, leastScore)
	for _, s := range found[:min(len(found), mostFound)] {
		if apart := s.Bit - sure.Bit; s.Alignment != sure.Alignment && max(apart, -apart) <= farthestSlip {
			guesses = append(guesses, then(sure.Alignment, s.Alignment), then(s.Alignment, sure.Alignment))
		}
	}
	guesses = append(guesses,
		func(at int) *sync.Path { return path(sure.Alignment).Stop(at) },
		func(at int) *sync.Path { return path(sure.Alignment).Switch(0, at, sure.Alignment) })
	for _, a := range path(sure.Alignment).AfterSlip(sure.Alignment)[:mostGuessed] {
		guesses = append(guesses, then(sure.Alignment, a))
	}

	arrived := int(min(softHeadBytes, (sure.bits.End()-sure.Bit)/8))
	for _, guess := range guesses {
		for at := 16; at < arrived && ctx.Err() == nil; at += at / 4 {
			f.trials++
			p := guess(at)
			if header, err := openFrame(p.ReadHard()); err == nil {
				return &File{Frame: header, path: p, bits: sure.bits}
			}
		}
	}
	return nil
}
