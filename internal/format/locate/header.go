package locate

import (
	"context"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/search"
)

const (
	// headBytes hold enough of any header that the encoder writes.
	headBytes = 1 << 18
	// softHeadBytes hold the usual ones. Soft values cost too much to take more on a guess.
	softHeadBytes = 1 << 15
	// farthestSlip is how far apart, in bits, two sightings may be and still be of one file.
	farthestSlip = 8 << 10
)

// open returns the file whose header lies along a track, or nil.
func open(t *search.Track, s sighting) *File {
	header, err := frame.Open(t.ReadHard())
	if err != nil && s.lane.Kind().Soft() {
		rx, _ := t.Resized(softHeadBytes).Read()
		header, err = frame.Open(rx)
	}
	if err != nil {
		return nil
	}
	return &File{Frame: header, track: t, lane: s.lane, start: s.Step}
}

// betterThan prefers the earlier of two files, and of two readings of one file the one with fewer errors.
func (f *File) betterThan(other *File) bool {
	if ahead := other.start.Bit - f.start.Bit; ahead > farthestSlip || ahead < -farthestSlip {
		return ahead > 0
	}
	wrong, seen := f.Frame.Errors()
	otherWrong, otherSeen := other.Frame.Errors()
	return int64(wrong)*int64(otherSeen) < int64(otherWrong)*int64(seen)
}

// trySlipped opens a header that has a slip within it. The header's code stands far more
// erased bytes than wrong ones, so each guess at the place keeps the part before it, the part
// after it, or both if the other step was sighted too.
func (f *finder) trySlipped(ctx context.Context, sure sighting, seen []sighting) *File {
	var others []search.Step
	for _, s := range seen {
		if apart := s.Bit - sure.Bit; s.lane == sure.lane && s.Step != sure.Step && s.Nats > 0 && max(apart, -apart) <= farthestSlip && len(others) < 2 {
			others = append(others, s.Step)
		}
	}
	arrived := (sure.lane.End() - sure.Bit) / 8
	for at := 16; int64(at) < min(softHeadBytes, arrived) && ctx.Err() == nil; at += at / 4 {
		track := func(first search.Step) *search.Track { return search.NewTrack(sure.lane, first, softHeadBytes) }
		guesses := []*search.Track{track(sure.Step).Stop(at), track(sure.Step).Turn(0, at, sure.Step)}
		for _, other := range others {
			guesses = append(guesses, track(sure.Step).Turn(at, at, other), track(other).Turn(at, at, sure.Step))
		}
		for _, guess := range guesses {
			f.trials++
			if header, err := frame.Open(guess.ReadHard()); err == nil {
				return &File{Frame: header, track: guess, lane: sure.lane, start: guess.First(), Slipped: true}
			}
		}
	}
	return nil
}
