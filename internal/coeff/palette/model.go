package palette

import (
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// A colour is 0xGGRRBB, or 0xGG0000 in a grey picture: green comes first because it is most like brightness.
type colour = uint32

// reach is how far the neighbourhood goes to each side and upwards.
const reach = 3

// neighbourhood lists the pixels that a pixel is predicted from, as (right, up), the nearest first.
var neighbourhood = [24][2]int{
	{-1, 0}, {0, 1}, {-1, 1}, {1, 1}, {-2, 0}, {0, 2}, {-2, 1}, {2, 1}, {-1, 2}, {1, 2}, {-2, 2}, {2, 2},
	{-3, 0}, {0, 3}, {-3, 1}, {3, 1}, {-1, 3}, {1, 3}, {-3, 2}, {3, 2}, {-2, 3}, {2, 3}, {-3, 3}, {3, 3},
}

const west, north, northWest, northEast = 0, 1, 2, 3

// orders are the sizes of the match models: each predicts the colour that last followed so many equal neighbours.
var orders = [4]int{24, 12, 6, 3}

const (
	// nearCandidates is how many of the nearest neighbours are candidates, after the matches.
	nearCandidates = 6
	maxCandidates  = len(orders) + nearCandidates
)

// The mixer's sets of weights, by what chooses them.
const (
	byRank     = 0
	byMatches  = byRank + 4*4
	byBit      = byMatches + 81
	byChannel  = byBit + 24
	weightSets = byChannel + 3
)

// A model codes a picture row by row. For each pixel it goes through candidate colours, from the
// likeliest on, and codes whether each is right. If none is, it escapes to a literal.
type model struct {
	*mixer
	channels int
	// rows[up] is the row so far above the present one, with reach pixels before and after it.
	rows [reach + 1][]colour
	// matchTable holds a colour, and above it a tag, for each hash of a neighbourhood.
	matchTable []uint32
	// runPixels and runBreaks count the pixels coded in run mode, and those of them that ended a run.
	runPixels, runBreaks int32
}

func newModel(c rangecoder.Coder, width, height, channels int) *model {
	tableBits := min(max(bits.Len(uint(width))+bits.Len(uint(height)), 18), 22)
	m := &model{mixer: newMixer(c, tableBits), channels: channels, matchTable: make([]uint32, 1<<tableBits)}
	for i := range m.rows {
		m.rows[i] = make([]colour, width+2*reach)
	}
	return m
}

// nextRow returns the place of the next row: the encoder fills it before codeRow, and the decoder reads it after.
func (m *model) nextRow() []colour {
	above, row := m.rows[0], m.rows[reach]
	copy(m.rows[1:], m.rows[:reach])
	m.rows[0] = row
	for i := range reach {
		row[i], above[len(above)-1-i] = above[reach], above[len(above)-1-reach]
	}
	return row[reach : len(row)-reach]
}

func (m *model) codeRow() {
	row, flat := m.rows[0], 0
	up1, up2, up3 := m.rows[1], m.rows[2], m.rows[3]
	for x := reach; x < len(row)-reach; x++ {
		last := row[x-1]
		if last == row[x-2] && last == up1[x+reach] && last == up2[x+reach] && last == up3[x+reach] {
			flat++
		} else {
			flat = 0
		}
		switch {
		case flat <= 2*reach:
			row[x] = m.codePixel(x, nil)
		case m.codeRun(row[x] == last):
			row[x] = last
		default:
			row[x] = m.codePixel(x, row[x-1:x])
		}
	}
}

// codeRun is run mode: one unmixed decision for a pixel amid one colour, which is most of a chart.
func (m *model) codeRun(continues bool) bool {
	p1 := one - 1 - (2*m.runBreaks+1)*(one/2-1)/(m.runPixels+1)
	continues = m.code(continues, p1)
	m.runPixels++
	if !continues {
		m.runBreaks++
	}
	if m.runBreaks == 8 || m.runPixels == 1<<20 {
		m.runPixels, m.runBreaks = m.runPixels/2, m.runBreaks/2
	}
	return continues
}

// A pixelContext is what is known about a pixel before it is coded.
type pixelContext struct {
	near [len(neighbourhood)]colour
	// hashes[n] is that of the nearest n neighbours.
	hashes [len(neighbourhood) + 1]uint32
	// matches has a colour for each order, or unknown.
	matches [len(orders)]colour
}

const unknown colour = 1 << 24

func (m *model) codePixel(x int, ruledOut []colour) colour {
	var v pixelContext
	for i, at := range neighbourhood {
		v.near[i] = m.rows[at[1]][x+at[0]]
		v.hashes[i+1] = hash(v.hashes[i], v.near[i])
	}
	for i, order := range orders {
		h := v.hashes[order]
		v.matches[i] = min(m.matchTable[h>>m.shift]^(h|1)<<24, unknown)
	}
	actual := m.codeCandidates(&v, m.rows[0][x], ruledOut)
	for _, order := range orders {
		h := v.hashes[order]
		m.matchTable[h>>m.shift] = (h|1)<<24 | actual
	}
	return actual
}

func (m *model) codeCandidates(v *pixelContext, actual colour, ruledOut []colour) colour {
	tried := append(make([]colour, 0, maxCandidates), ruledOut...)
	for _, candidates := range [][]colour{v.matches[:], v.near[:nearCandidates]} {
		for _, c := range candidates {
			if c == unknown || slices.Contains(tried, c) {
				continue
			}
			if m.codeCandidate(c == actual, v, c, len(tried)) {
				return c
			}
			tried = append(tried, c)
		}
	}
	return m.codeLiteral(v, actual)
}

// codeCandidate codes whether a candidate is right, after rank wrong ones.
func (m *model) codeCandidate(hit bool, v *pixelContext, candidate colour, rank int) bool {
	// The pattern of neighbours that have the candidate's colour holds for lines and letters of any colour.
	var pattern, agreement uint32
	for i, c := range v.near {
		if c == candidate {
			pattern |= 1 << i
		}
	}
	for _, c := range v.matches {
		agreement *= 3
		if c == candidate {
			agreement += 2
		} else if c != unknown {
			agreement++
		}
	}
	rank = min(rank, 3)
	r, g := uint32(rank), candidate<<2|uint32(rank)
	return m.codeMixed(hit, &[contexts]uint32{
		g,
		hash(v.hashes[2], g),
		hash(v.hashes[4], g),
		hash(v.hashes[6], g),
		hash(v.hashes[12], g),
		hash(v.hashes[24], g),
		hash(pattern&0xf<<8|agreement, r),
		hash(pattern&0x3f, g),
		hash(pattern&0xfff, r),
		hash(pattern, r),
		hash(v.edges()<<4|pattern&0xf, r),
		hash(agreement<<8|magnitude(channel(candidate, 0)-v.planar(0)), r),
	}, [2]int{byRank + 4*rank + int(pattern&3), byMatches + int(agreement)})
}

// edges has a bit for each of the nearest twelve neighbours but the first: whether it is like the first.
func (v *pixelContext) edges() (like uint32) {
	for i, c := range v.near[1:12] {
		if c == v.near[west] {
			like |= 1 << i
		}
	}
	return like
}

// codeLiteral codes a colour bit by bit. No palette is sent: the counters learn which colours occur.
func (m *model) codeLiteral(v *pixelContext, actual colour) (known colour) {
	for ch := range m.channels {
		w, n := channel(v.near[west], ch), channel(v.near[north], ch)
		planar, blend := v.planar(ch), v.blend(known, ch)
		for bit := range 8 {
			position := 8*ch + bit
			mask := colour(1) << (23 - position)
			// With the next bit set, the prefix also shows its own length, and is the threshold that this bit decides.
			prefix, middle := known|mask, channel(known|mask, ch)
			place, inChannel := uint32(position), uint32(ch<<8|middle)
			if m.codeMixed(actual&mask != 0, &[contexts]uint32{
				hash(unknown, prefix),
				hash(v.hashes[1], unknown|prefix),
				hash(v.hashes[2], unknown|prefix),
				hash(v.hashes[4], unknown|prefix),
				hash(v.near[north], unknown|prefix),
				hash(v.matches[len(orders)-1], unknown|prefix),
				hash(unknown|place, magnitude(planar-middle)),
				hash(unknown|place, magnitude(blend-middle)),
				hash(unknown|place, magnitude(w-middle)<<8|magnitude(n-middle)),
				hash(unknown|place, magnitude(blend-middle)<<8|magnitude(planar-middle)),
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

// planar is the predictor W + N − NW.
func (v *pixelContext) planar(ch int) int {
	return min(max(channel(v.near[west], ch)+channel(v.near[north], ch)-channel(v.near[northWest], ch), 0), 255)
}

// blend predicts a channel from the pixel's green, as if the pixel were a mix of its darkest and
// its brightest neighbour, which it is on a smoothed edge. Green itself is taken to go on along a diagonal.
func (v *pixelContext) blend(known colour, ch int) int {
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
