package shortcode

import (
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// degree returns the number of checks of data bit i. The heavy bits are decided
// first and help the rest. The mix is the best of a search by simulation.
func (c *Code) degree(i int) int {
	return [4]int{min(12, c.parityBytes+2), 3, 4, 4}[i%4]
}

// connect builds the Tanner graph. It draws the checks of the data bits from random
// permutations, so that all checks get about the same degree, and passes over those
// that would close a cycle of length 4.
func (c *Code) connect() {
	dataBits, rows := 8*c.dataBytes, 8*c.parityBytes
	c.checks, c.checksOf = make([][]uint16, rows), make([][]uint16, dataBits+rows)
	for r := range rows {
		c.join(dataBits+r, r)
		if r+1 < rows {
			c.join(dataBits+r, r+1)
		}
	}
	cards := deck{size: rows}
	closeTo := make([]int, rows) // the last bit, plus 1, that is close to each check
	// Dealt in order, a run of bits would reach all checks alike, and if erased leave none to start from.
	for _, next := range cards.shuffle(dataBits) {
		i := int(next)
		for range c.degree(i) {
			r := cards.draw(
				func(r uint16) bool { return closeTo[r] != i+1 },
				func(r uint16) bool { return !slices.Contains(c.checksOf[i], r) })
			for _, other := range c.checks[r] {
				for _, near := range c.checksOf[other] {
					closeTo[near] = i + 1
				}
			}
			c.join(i, r)
		}
	}
}

func (c *Code) join(bit, check int) {
	c.checks[check] = append(c.checks[check], uint16(bit))
	c.checksOf[bit] = append(c.checksOf[bit], uint16(check))
	c.edges++
}

// A deck is an endless row of shuffles of the numbers below size.
type deck struct {
	size  int
	cards []uint16
	draws int // of random numbers
}

// hand is how many cards a draw may choose among.
const hand = 64

// draw takes the first card of the hand that is good, or else the first that will do.
func (d *deck) draw(good, willDo func(uint16) bool) int {
	for len(d.cards) < hand+2*d.size { // a whole shuffle always holds one that will do
		d.cards = append(d.cards, d.shuffle(d.size)...)
	}
	at := slices.IndexFunc(d.cards[:hand], good)
	if at < 0 {
		at = slices.IndexFunc(d.cards, willDo)
	}
	card := d.cards[at]
	copy(d.cards[1:], d.cards[:at])
	d.cards = d.cards[1:]
	return int(card)
}

func (d *deck) shuffle(size int) []uint16 {
	shuffle := make([]uint16, size)
	for i := range shuffle {
		j := signal.Pattern(d.draws) % uint64(i+1)
		d.draws++
		shuffle[i] = shuffle[j]
		shuffle[j] = uint16(i)
	}
	return shuffle
}
