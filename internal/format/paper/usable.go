package paper

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
)

// usableShare estimates how much of the payload could be read as it was sent. In a lost
// segment that is the fixed-length words that no error hit, and the variable-length
// bits before the first error.
func (p *picture) usableShare(segments []segment, noise repair.Noise) float64 {
	events := max(noise.Events(), repair.LeastRisk)
	wordSurvival := math.Exp(-events * float64(p.coding.fixedBits(p, p.bands[0])))
	sent := 8 * float64(p.payloadBytes()-len(segments)*format.CheckBytes)
	if p.coding.hasMarkers() {
		sent -= 8 * float64(len(segments)*marker.Length)
	}
	usable, allSound := 0.0, true
	for _, s := range segments {
		if s.state != format.Lost {
			usable += 8 * float64(s.bytes())
			continue
		}
		allSound = false
		usable += wordSurvival*float64(s.fixed.soundBits()) - math.Expm1(-events*float64(s.variable.soundBits()))/events
	}
	if allSound {
		return 1
	}
	return min(1, usable/max(1, sent))
}
