package entropy

import (
	"math"

	"github.com/imgmux/imgmux/bitstream"
)

// Decode fills dst with symbols, whatever r holds. In an incomplete code, a bit
// that continues no codeword is taken for its opposite. If the bits run out,
// zeros are read and r.Remaining turns negative.
func (c *Code) Decode(r *bitstream.Reader, dst []uint16) {
	d := c.decoder()
	for len(dst) > 0 {
		dst = d.decodeGroups(r, dst)
		if len(dst) > 0 {
			dst = c.decodeFew(d, r, dst)
		}
	}
}

// A group holds the symbols whose codewords lie whole in the bits that index it.
// Its last element holds their count (high byte) and length (low byte), so a
// look-up is one load, and its output one 16-byte copy.
type group [groupSymbols + 1]uint16

const groupSymbols = 7

func (g *group) count() int  { return int(g[groupSymbols] >> 8) }
func (g *group) length() int { return int(g[groupSymbols] & 0xff) }

const (
	minIndexBits = 8
	maxIndexBits = 12
	// groupsPerWindow look-ups never exhaust one bitstream.Reader.Window.
	groupsPerWindow = bitstream.WindowBits / maxIndexBits
)

type decoder struct {
	shift  uint // takes a window to an index
	groups []group
}

func newDecoder(words []Word, t tree) *decoder {
	width := indexBits(words)
	d := &decoder{shift: uint(64 - width), groups: make([]group, 1<<width)}
	t.fillGroups(d.groups, 0, group{}, 0)
	return d
}

// indexBits returns the least width that leaves under 1 % of the code space to
// longer codewords. Small tables matter: a picture uses dozens in turn.
func indexBits(words []Word) int {
	var space [MaxWordLen + 1]float64
	for _, w := range words {
		space[w.Len] += math.Ldexp(1, -w.Len)
	}
	longer := 0.0
	for length := MaxWordLen; length > minIndexBits; length-- {
		if longer += space[length]; longer >= 0.01 {
			return min(length, maxIndexBits)
		}
	}
	return minIndexBits
}

// fillGroups fills the groups whose indexes share their first depth bits, which
// decode to g and then lead to node.
func (t tree) fillGroups(groups []group, node int32, g group, depth int) {
	if node < 0 {
		g[g.count()] = uint16(^node)
		g[groupSymbols] = uint16((g.count()+1)<<8 | depth)
		node = 0
	}
	if len(groups) == 1 || g.count() == groupSymbols {
		for i := range groups {
			groups[i] = g
		}
		return
	}
	half := len(groups) / 2
	t.fillGroups(groups[:half], t[node][0], g, depth+1)
	t.fillGroups(groups[half:], t[node][1], g, depth+1)
}

// decodeGroups decodes up to a long codeword, or until dst has no room for a
// whole group. It returns the rest of dst.
func (d *decoder) decodeGroups(r *bitstream.Reader, dst []uint16) []uint16 {
	groups, shift := d.groups, d.shift&63
	done, last := 0, len(dst)-len(group{})
	for {
		window, used := r.Window(), 0
		for range groupsPerWindow {
			g := &groups[window>>shift]
			if done > last || g.count() == 0 {
				r.Skip(used)
				return dst[done:]
			}
			*(*group)(dst[done : done+len(g)]) = *g
			done += g.count()
			used += g.length()
			window <<= g[groupSymbols] & 63
		}
		r.Skip(used)
	}
}

// decodeFew decodes at least one symbol, with no write past it, and returns the rest of dst.
func (c *Code) decodeFew(d *decoder, r *bitstream.Reader, dst []uint16) []uint16 {
	g := &d.groups[r.Window()>>d.shift]
	if count := min(g.count(), len(dst)); count > 0 {
		used := 0
		for i, symbol := range g[:count] {
			dst[i] = symbol
			used += c.words[symbol].Len
		}
		r.Skip(used)
		return dst[count:]
	}
	node, used := int32(0), 0
	for node >= 0 {
		node, used = c.tree.walk(node, r.Window(), bitstream.WindowBits)
		r.Skip(used)
	}
	dst[0] = uint16(^node)
	return dst[1:]
}
