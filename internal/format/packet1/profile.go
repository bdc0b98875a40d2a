package packet1

import (
	"math"

	"github.com/imgmux/imgmux/internal/format/label"
)

// A level of the profile is where a class ends.
type level struct {
	packets float64 // a share of those that survive the design loss on average
	bytes   float64 // a share of the full picture's
	layer   bool    // whether a quality layer ends here
	less    int     // bytes, so that the level fades out of a small picture
}

// profile is the priority-encoding profile: the sender's choice, and no part of the format.
// With a design loss of 0.2 its levels stand at 10, 30, 50 and 70 % of a round. Each quality
// layer costs all later levels up to 0.3 dB. Bytes on the fourth cost little more than on
// the last, so it takes those instead.
var profile = [...]level{
	{packets: 0.125, bytes: 0.0036, layer: true},
	{packets: 0.375, bytes: 0.072, layer: true},
	{packets: 0.625, bytes: 0.164, layer: true},
	{packets: 0.875, bytes: 0.454, less: 400},
	{packets: 1, bytes: 0.5}, // only to place a first class above the fourth level
}

const (
	// A first class of fewer than thumbnailBytes shows little, so it may take up to
	// thumbnailShare of the payload to get there.
	thumbnailBytes = 96
	thumbnailShare = 0.17
	// leastRise is the ratio of packets below which a class is not worth its layer.
	leastRise = 1.12
)

// width rounds to whole symbols.
func (p *Plan) width(bytes float64) int {
	return p.symbolBytes() * int(math.Round(bytes/float64(p.symbolBytes())))
}

// firstWidth reads the first class off the profile, wherever its packets stand.
func (p *Plan) firstWidth() int {
	// First was rounded up, and should not gain bytes by that.
	at, below := float64(max(1, p.First()-1))/float64(p.Needed), level{}
	var share float64
	for _, l := range profile {
		if at > below.packets {
			// The conversion keeps arm64 from fusing, and so from planning differently.
			share = below.bytes + float64((l.bytes-below.bytes)*((at-below.packets)/(l.packets-below.packets)))
		}
		below = l
	}
	payload := float64(p.payloadBytes())
	thumbnail := min(thumbnailBytes/float64(p.First()), thumbnailShare*payload)
	width := max(share/at*payload, thumbnail)
	// Labels come on top, so that the thumbnail does not pay for them, while the other classes keep half.
	labels := float64(len(label.Marshal(p.Labels))) / float64(p.First())
	return max(leastFirstWidth, p.width(max(width, min(width+labels, payload/2))))
}

// setClasses sets the classes: the first, one for each level above it, and the last.
func (p *Plan) setClasses(firstWidth int, designLoss float64) {
	below := Class{p.First(), firstWidth}
	p.Classes, p.layers = []Class{below}, []bool{true}
	bytes, room, all := below.bytes(), p.payloadBytes()-firstWidth, p.Needed*p.payloadBytes()
	for _, l := range profile {
		c := Class{Packets: surviving(p.Round, 1-float64(l.packets*(1-designLoss)))}
		c.Width = p.width(float64(int(l.bytes*float64(all))-l.less-bytes) / float64(c.Packets))
		worthwhile := float64(c.Packets) >= leastRise*float64(below.Packets)
		if worthwhile && c.Packets < p.Needed && c.Width > 0 && c.Width < room {
			p.Classes, p.layers = append(p.Classes, c), append(p.layers, l.layer)
			below, bytes, room = c, bytes+c.bytes(), room-c.Width
		}
	}
	p.Classes = append(p.Classes, Class{p.Needed, room})
}
