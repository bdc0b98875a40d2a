package palette

import (
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff/rangecoder"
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

// orders are the numbers of neighbours for which the model recalls the colour that followed them last time.
var orders = [4]int{24, 12, 6, 3}

const (
	// nearGuesses is how many of the nearest neighbours are guessed after the recalled colours.
	nearGuesses = 6
	maxGuesses  = len(orders) + nearGuesses
)

// The mixer's sets of weights, by what chooses them.
const (
	byRank     = 0
	byRecall   = byRank + 4*4
	byBit      = byRecall + 81
	byChannel  = byBit + 24
	weightSets = byChannel + 3
)

// A model codes a picture row by row. For each pixel it guesses colours, from the likeliest on,
// and codes whether each guess is right. If none is, it spells the colour out.
type model struct {
	*mixer
	channels int
	// rows[up] is the row so far above the present one, with reach pixels before and after it.
	rows [reach + 1][]colour
	// recalled holds a colour, and above it a tag, for each hash of a neighbourhood.
	recalled []uint32
	// calmSeen and calmBroken count the pixels amid one colour, and those of them that had another.
	calmSeen, calmBroken int32
}

func newModel(c rangecoder.Coder, width, height, channels int) *model {
	tableBits := min(max(bits.Len(uint(width))+bits.Len(uint(height)), 18), 22)
	m := &model{mixer: newMixer(c, tableBits), channels: channels, recalled: make([]uint32, 1<<tableBits)}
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
	row, calm := m.rows[0], 0
	up1, up2, up3 := m.rows[1], m.rows[2], m.rows[3]
	for x := reach; x < len(row)-reach; x++ {
		last := row[x-1]
		if last == row[x-2] && last == up1[x+reach] && last == up2[x+reach] && last == up3[x+reach] {
			calm++
		} else {
			calm = 0
		}
		switch {
		case calm <= 2*reach:
			row[x] = m.codePixel(x, nil)
		case m.staysCalm(row[x] == last):
			row[x] = last
		default:
			row[x] = m.codePixel(x, row[x-1:x])
		}
	}
}

// staysCalm is the short cut for the background, which is most of a chart.
func (m *model) staysCalm(stays bool) bool {
	chance := certain - 1 - (2*m.calmBroken+1)*(certain/2-1)/(m.calmSeen+1)
	stays = m.code(stays, chance)
	m.calmSeen++
	if !stays {
		m.calmBroken++
	}
	if m.calmBroken == 8 || m.calmSeen == 1<<20 {
		m.calmSeen, m.calmBroken = m.calmSeen/2, m.calmBroken/2
	}
	return stays
}

// A view is what is known about a pixel before it is coded.
type view struct {
	near [len(neighbourhood)]colour
	// hashes[n] is that of the nearest n neighbours.
	hashes [len(neighbourhood) + 1]uint32
	// recalls has a colour for each order, or unknown.
	recalls [len(orders)]colour
}

const unknown colour = 1 << 24

func (m *model) codePixel(x int, ruledOut []colour) colour {
	var v view
	for i, at := range neighbourhood {
		v.near[i] = m.rows[at[1]][x+at[0]]
		v.hashes[i+1] = hash(v.hashes[i], v.near[i])
	}
	for i, order := range orders {
		h := v.hashes[order]
		v.recalls[i] = min(m.recalled[h>>m.shift]^(h|1)<<24, unknown)
	}
	actual := m.guess(&v, m.rows[0][x], ruledOut)
	for _, order := range orders {
		h := v.hashes[order]
		m.recalled[h>>m.shift] = (h|1)<<24 | actual
	}
	return actual
}

func (m *model) guess(v *view, actual colour, ruledOut []colour) colour {
	tried := append(make([]colour, 0, maxGuesses), ruledOut...)
	for _, guesses := range [][]colour{v.recalls[:], v.near[:nearGuesses]} {
		for _, c := range guesses {
			if c == unknown || slices.Contains(tried, c) {
				continue
			}
			if m.confirm(c == actual, v, c, len(tried)) {
				return c
			}
			tried = append(tried, c)
		}
	}
	return m.spell(v, actual)
}

// confirm codes whether a guess is right, after rank wrong ones.
func (m *model) confirm(right bool, v *view, guess colour, rank int) bool {
	// The shape that the guessed colour makes around the pixel holds for lines and letters of any colour.
	var shape, agreement uint32
	for i, c := range v.near {
		if c == guess {
			shape |= 1 << i
		}
	}
	for _, c := range v.recalls {
		agreement *= 3
		if c == guess {
			agreement += 2
		} else if c != unknown {
			agreement++
		}
	}
	rank = min(rank, 3)
	r, g := uint32(rank), guess<<2|uint32(rank)
	return m.decide(right, &[contexts]uint32{
		g,
		hash(v.hashes[2], g),
		hash(v.hashes[4], g),
		hash(v.hashes[6], g),
		hash(v.hashes[12], g),
		hash(v.hashes[24], g),
		hash(shape&0xf<<8|agreement, r),
		hash(shape&0x3f, g),
		hash(shape&0xfff, r),
		hash(shape, r),
		hash(v.edges()<<4|shape&0xf, r),
		hash(agreement<<8|magnitude(channel(guess, 0)-v.slope(0)), r),
	}, [2]int{byRank + 4*rank + int(shape&3), byRecall + int(agreement)})
}

// edges has a bit for each of the nearest twelve neighbours but the first: whether it is like the first.
func (v *view) edges() (like uint32) {
	for i, c := range v.near[1:12] {
		if c == v.near[west] {
			like |= 1 << i
		}
	}
	return like
}
