package muxfec1

import (
	"math"
	"sort"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/tier"
	"github.com/imgmux/imgmux/internal/link/ldpc"
)

// The first two tiers take these shares of the file, and the third the rest. Doubling
// the second gains 2 dB just past the design BER and costs 0.2 dB up to it.
var tierShares = [layerCount - 1]float64{0.045, 0.11}

// tierBERs returns the error rate that each tier is built for. The first stands
// ten times the design BER, and 0.05 in any case, as long as the header would.
func tierBERs(design float64) [layerCount]float64 {
	if design <= 0 {
		return [layerCount]float64{}
	}
	first := min(max(11*design, 0.055), 0.11+0.4*design)
	return [layerCount]float64{first, math.Sqrt(first * design), design}
}

// plan chooses the levels and strips for a budget, from the picture's size alone.
// It returns the bytes that the tiers may take, and whether they are enough.
func (m *layout) plan(budget int) (room int, enough bool) {
	const (
		// LF is not predicted, so its band should be small.
		bytesPerPlace = 90
		// Each strip costs some bytes and some context, but large ones lose much at once and leave cores idle.
		bytesPerStrip = 20_000
		largestStrip  = 1 << 21
	)
	firstTier := ldpc.DataBytes(int(tierShares[0]*float64(budget)), tierBERs(m.designBER)[0])
	for m.levels = 5; m.levels < maxLevels; m.levels++ {
		if width, height := m.lowSize(); width*height <= min(budget/bytesPerPlace, firstTier/len(m.lowBands)) {
			break
		}
	}
	strips := max(1, budget/bytesPerStrip, m.Pixels()/largestStrip)
	m.stripLines = (max(leastStripLines, (m.Height-1)/strips+1)-1)>>m.levels<<m.levels + 1<<m.levels

	// No field of the real header is longer than these.
	m.carriedBytes, m.padding = m.wordsBefore(m.strips()), m.LeastFileBytes()
	for i := range m.tiers {
		most := max(m.leastData(i), budget)
		m.tiers[i] = tier.Tier{Data: most, Parity: most}
	}
	room = budget - frame.Overhead(len(m.marshal()))
	return room, room >= max(m.LeastFileBytes(), m.leastCoded(0))
}

// leastCoded returns the bytes of the tiers from the given one on, if their layers are empty.
func (m *layout) leastCoded(first int) (total int) {
	for i, ber := range tierBERs(m.designBER) {
		if i >= first {
			total += ldpc.CodedBytes(m.leastData(i), ber)
		}
	}
	return total
}

func (m *layout) budgetError() error {
	enough := func(budget int) bool { _, enough := m.plan(budget); return enough }
	return format.TooSmall{Least: sort.Search(m.mostBytes(), enough)}
}
