package locate

import (
	"context"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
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
func open(t *sync.Track, s sighting) *File {
	s.lane.Load(s.Bit + 8*headBytes)
	header, err := openFrame(t.ReadHard())
	if err != nil && s.lane.Form().Soft() {
		rx, _ := t.Resized(softHeadBytes).Read()
		header, err = openFrame(rx)
	}
	if err != nil {
		return nil
	}
	return &File{Frame: header, track: t, lane: s.lane}
}

// openFrame is frame.Open for one guess among thousands, for which a light frame's check is too short.
// What arrived must also be so near to the frame that it says more than the header holds.
func openFrame(rx signal.Received) (*frame.Frame, error) {
	const spareBits = 40
	f, err := frame.Open(rx)
	if err != nil {
		return nil, err
	}
	wrong, seen := f.Errors()
	capacity := float64(seen) * (1 - entropy.Entropy([]float64{float64(wrong), float64(seen - wrong)}))
	if capacity < float64(8*len(f.Header)+spareBits) {
		return nil, frame.ErrForeign
	}
	return f, nil
}

// betterThan prefers the earlier of two files, and of two readings of one file the one with fewer errors.
func (f *File) betterThan(other *File) bool {
	if ahead := other.track.First().Bit - f.track.First().Bit; ahead > farthestSlip || ahead < -farthestSlip {
		return ahead > 0
	}
	wrong, seen := f.Frame.Errors()
	otherWrong, otherSeen := other.Frame.Errors()
	return int64(wrong)*int64(otherSeen) < int64(otherWrong)*int64(seen)
}

// trySlipped opens a header that has a slip within it. The header's code stands far more
// erased bytes than wrong ones, so each guess at the place keeps the part before it, or the
// part after it, or both in two steps: another that was sighted, or one of the likeliest.
func (f *finder) trySlipped(ctx context.Context, sure sighting) *File {
	track := func(first sync.Step) *sync.Track { return sync.NewTrack(sure.lane, first, softHeadBytes) }
	var guesses []func(at int) *sync.Track
	then := func(first, second sync.Step) func(int) *sync.Track {
		return func(at int) *sync.Track { return track(first).Turn(at, at, second) }
	}
	const mostSighted, mostUnsighted = 2, 5
	sighted := anyLayout().Find(sure.lane, max(0, sure.Bit), sure.Bit+leadBits, leastNats)
	for _, s := range sighted[:min(len(sighted), mostSighted)] {
		if apart := s.Bit - sure.Bit; s.Step != sure.Step && max(apart, -apart) <= farthestSlip {
			guesses = append(guesses, then(sure.Step, s.Step), then(s.Step, sure.Step))
		}
	}
	guesses = append(guesses,
		func(at int) *sync.Track { return track(sure.Step).Stop(at) },
		func(at int) *sync.Track { return track(sure.Step).Turn(0, at, sure.Step) })
	for _, step := range track(sure.Step).Slipped(sure.Step)[:mostUnsighted] {
		guesses = append(guesses, then(sure.Step, step))
	}

	arrived := int(min(softHeadBytes, (sure.lane.End()-sure.Bit)/8))
	for _, guess := range guesses {
		for at := 16; at < arrived && ctx.Err() == nil; at += at / 4 {
			f.trials++
			t := guess(at)
			if header, err := openFrame(t.ReadHard()); err == nil {
				return &File{Frame: header, track: t, lane: sure.lane}
			}
		}
	}
	return nil
}
