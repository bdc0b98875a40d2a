package palette

import (
	"math/bits"
	"slices"
)

// spell codes a colour bit by bit. No palette is sent: the counters learn which colours occur.
func (m *model) spell(v *view, actual colour) (known colour) {
	for ch := range m.channels {
		w, n := channel(v.near[west], ch), channel(v.near[north], ch)
		slope, blend := v.slope(ch), v.blend(known, ch)
		for bit := range 8 {
			position := 8*ch + bit
			mask := colour(1) << (23 - position)
			// The mask marks how many bits are known, and is the value from which this one is set.
			prefix, middle := known|mask, channel(known|mask, ch)
			place, inChannel := uint32(position), uint32(ch<<8|middle)
			if m.decide(actual&mask != 0, &[contexts]uint32{
				hash(unknown, prefix),
				hash(v.hashes[1], unknown|prefix),
				hash(v.hashes[2], unknown|prefix),
				hash(v.hashes[4], unknown|prefix),
				hash(v.near[north], unknown|prefix),
				hash(v.recalls[len(orders)-1], unknown|prefix),
				hash(unknown|place, magnitude(slope-middle)),
				hash(unknown|place, magnitude(blend-middle)),
				hash(unknown|place, magnitude(w-middle)<<8|magnitude(n-middle)),
				hash(unknown|place, magnitude(blend-middle)<<8|magnitude(slope-middle)),
				hash(unknown|inChannel, uint32(w>>5<<8|n>>5<<4|channel(v.near[northEast], ch)>>5)),
				hash(unknown|inChannel, uint32(blend)),
			}, [2]int{byBit + position, byChannel + ch}) {
				known |= mask
			}
		}
	}
	return known
}

func channel(c colour, ch int) int { return int(c >> (16 - 8*ch) & 0xff) }

// slope predicts a channel as if the picture were a plane.
func (v *view) slope(ch int) int {
	return min(max(channel(v.near[west], ch)+channel(v.near[north], ch)-channel(v.near[northWest], ch), 0), 255)
}

// blend predicts a channel from the pixel's green, as if the pixel were a mix of its darkest and
// its brightest neighbour, which it is on a smoothed edge. Green itself is taken to go on along a diagonal.
func (v *view) blend(known colour, ch int) int {
	if ch == 0 {
		return min(max(channel(v.near[west], 0)+channel(v.near[northEast], 0)-channel(v.near[north], 0), 0), 255)
	}
	dark, bright := slices.Min(v.near[:12]), slices.Max(v.near[:12])
	rise, span := channel(known, 0)-channel(dark, 0), channel(bright, 0)-channel(dark, 0)
	if span > 0 {
		rise = rise * (channel(bright, ch) - channel(dark, ch)) / span
	}
	return min(max(channel(dark, ch)+rise, 0), 255)
}

// magnitude is a difference's sign and the number of its bits.
func magnitude(d int) uint32 {
	if d < 0 {
		return uint32(16 + bits.Len(uint(-d)))
	}
	return uint32(bits.Len(uint(d)))
}
