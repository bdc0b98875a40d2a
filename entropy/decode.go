package entropy

import (
	"math"

	"github.com/imgmux/imgmux/bitstream"
)

// Decode fills dst with symbols, whatever r holds. In an incomplete code, a bit
// that continues no codeword is taken for its opposite. If the bits run out,
// zeros are read and r.Remaining turns negative.
func (c *Code) Decode(r *bitstream.Reader, dst []uint16) {
	if c.decoder == nil {
		clear(dst)
		return
	}
	d := c.decoder()
	for len(dst) > 0 {
		dst = d.decodeGroups(r, dst)
		if len(dst) > 0 {
			dst = c.decodeFew(d, r, dst)
		}
	}
}

// A group holds the symbols whose codewords lie whole in the bits that index it.
// It is written out as one 16-byte copy, however few they are.
type group [8]uint16

// A groupSize is the number of a group's symbols and of their bits. The next look-up
// waits for it, so sizes have a table of their own, which fits the fastest cache.
type groupSize struct{ count, length uint8 }

const (
	minIndexBits = 8
	maxIndexBits = 12
	// groupsPerWindow look-ups never exhaust one bitstream.Reader.Window.
	groupsPerWindow = bitstream.WindowBits / maxIndexBits
)

type decoder struct {
	shift  uint // takes a window to an index
	groups []group
	sizes  []groupSize
}

func newDecoder(words []Word, t tree) *decoder {
	width := indexBits(words)
	d := &decoder{shift: uint(64 - width), groups: make([]group, 1<<width), sizes: make([]groupSize, 1<<width)}
	t.fill(d.groups, d.sizes, 0, group{}, groupSize{}, 0)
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

// fill fills the entries whose indexes share their first depth bits, which
// decode to g and s and then lead to node.
func (t tree) fill(groups []group, sizes []groupSize, node int32, g group, s groupSize, depth uint8) {
	if node < 0 {
		g[s.count] = uint16(^node)
		node, s = 0, groupSize{s.count + 1, depth}
	}
	if len(groups) == 1 || int(s.count) == len(g) {
		for i := range groups {
			groups[i], sizes[i] = g, s
		}
		return
	}
	half := len(groups) / 2
	t.fill(groups[:half], sizes[:half], t[node][0], g, s, depth+1)
	t.fill(groups[half:], sizes[half:], t[node][1], g, s, depth+1)
}

// decodeGroups decodes up to a long codeword, or until dst has no room for a
// whole group. It returns the rest of dst.
func (d *decoder) decodeGroups(r *bitstream.Reader, dst []uint16) []uint16 {
	groups, sizes, shift := d.groups, d.sizes[:len(d.groups)], d.shift&63
	done, last := 0, len(dst)-len(group{})
	for {
		window, used := r.Window(), 0
		for range groupsPerWindow {
			index := window >> shift
			s := sizes[index]
			if done > last || s.count == 0 {
				r.Skip(used)
				return dst[done:]
			}
			*(*group)(dst[done : done+len(group{})]) = groups[index]
			done += int(s.count)
			used += int(s.length)
			window <<= s.length & 63
		}
		r.Skip(used)
	}
}

// decodeFew decodes at least one symbol, with no write past it, and returns the rest of dst.
func (c *Code) decodeFew(d *decoder, r *bitstream.Reader, dst []uint16) []uint16 {
	index := r.Window() >> d.shift
	if count := min(int(d.sizes[index].count), len(dst)); count > 0 {
		used := 0
		for i, symbol := range d.groups[index][:count] {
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
