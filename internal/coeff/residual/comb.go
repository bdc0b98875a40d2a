package residual

import "math/bits"

// A comb learns which colours occur. A picture that was once YCbCr of 8 bits, as every JPEG was,
// has only a quarter of the pairs of R − G and B − G. So each rank near the mean is weighed by
// how often its difference from green has occurred, over how often it was expected.
type comb struct {
	// unseen stands in for the teeth that have not occurred, by how much they were expected.
	unseen [16]tooth

	// For the sample at hand: the first of the ranks that are weighed, and their number.
	first, count int32
	teeth        *teeth
	green        int32
	// plain and weighed have the mass below each of those ranks, and below the next.
	plain, weighed [2*mostReach + 2]int64
}

// A tooth counts in 256ths.
type tooth struct{ seen, expected uint16 }

// teeth are indexed by the low byte of a rank less green's.
type teeth [256]tooth

// Past mostReach ranks each way, weighing takes long and gains little.
const mostReach = 10

func (c *comb) standIn(t *tooth) *tooth { return &c.unseen[bits.Len16(t.expected)] }

// weigh leaves the two ends alone, since they hold the tails. With no teeth it weighs nothing.
func (c *comb) weigh(d student, teeth *teeth, green int32) {
	const prior = 512
	centre, reach := (d.mean+8)>>4, 1+(5*d.scale+256)>>9
	c.first, c.teeth, c.green = max(1, centre-reach), teeth, green
	if c.count = min(d.last-1, centre+reach) - c.first + 1; teeth == nil || reach > mostReach || c.count <= 0 {
		c.count = 0
		return
	}
	c.plain[0] = d.below(c.first).mass
	c.weighed[0] = c.plain[0]
	for k := range c.count {
		t := &teeth[uint8(c.first+k-green)]
		if t.seen == 0 {
			t = c.standIn(t)
		}
		c.plain[k+1] = d.below(c.first + k + 1).mass
		c.weighed[k+1] = c.weighed[k] + 1 + (c.plain[k+1]-c.plain[k])*(int64(t.seen)+prior)/(int64(t.expected)+prior)
	}
}

// below returns the mass of the ranks below one, which may be the one past the last.
func (c *comb) below(d student, rank int32) int64 {
	switch k := rank - c.first; {
	case c.count == 0 || k < 0:
		return d.below(rank).mass
	case k <= c.count:
		return c.weighed[k]
	}
	return d.below(rank).mass + c.weighed[c.count] - c.plain[c.count]
}

func (c *comb) learn(rank int32) {
	for k := range c.count {
		t := &c.teeth[uint8(c.first+k-c.green)]
		expected, seen := uint16((c.plain[k+1]-c.plain[k])*inverseMass>>32), c.first+k == rank
		if t.seen == 0 {
			c.standIn(t).add(expected, seen)
		}
		t.add(expected, seen)
	}
}

// add halves the counts now and then, which also lets them follow the picture.
func (t *tooth) add(expected uint16, seen bool) {
	if t.expected += expected; seen {
		t.seen += 256
	}
	if t.seen+t.expected >= 1<<15 {
		t.seen, t.expected = (t.seen+1)/2, t.expected/2
	}
}
