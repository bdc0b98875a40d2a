package paper

import (
	"math"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/paper/marker"
)

// usableShare estimates how much of the payload could be read as it was sent. Soft decoding knows
// that of its segments. In other lost ones it is the fixed-length words that no error hit, and the
// variable-length bits before the first error.
func (p *picture) usableShare(segments []segment, noise repair.Noise) float64 {
	events := max(noise.Events(), repair.LeastRisk)
	wordSurvival := math.Exp(-events * float64(p.coding.fixedBits(p, p.bands[0])))
	meanBits := 8 * (float64(p.payloadBytes())/float64(len(segments)) - format.CheckBytes)
	if p.coding.hasMarkers() {
		meanBits -= 8 * marker.Length
	}
	var usable float64
	for _, s := range segments {
		switch {
		case s.state != format.Lost:
			usable++
		case s.soft != nil && s.soft.Right > 0:
			usable += s.soft.Right
		default:
			sound := wordSurvival*float64(s.fixed.soundBits()) - math.Expm1(-events*float64(s.variable.soundBits()))/events
			usable += sound / max(1, meanBits, 8*float64(s.bytes()))
		}
	}
	return usable / float64(len(segments))
}
