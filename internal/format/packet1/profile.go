package packet1

import "math"

// A rung is where a class ends. Both numbers are shares of what the full picture needs:
// of its packets, and of all their payload.
type rung struct {
	packets, bytes float64
	layer          bool // whether a quality layer ends here
	less           int  // bytes, so that the rung fades out of a small picture
}

// ladder is the sender's choice and no part of the format. With a design loss of 0.2 its
// rungs stand at 10, 30, 50 and 70 % of a round. Each quality layer costs all later rungs up
// to 0.3 dB. Bytes on the fourth cost little more than on the last, so it takes those instead.
var ladder = [...]rung{
	{packets: 0.125, bytes: 0.0034, layer: true},
	{packets: 0.375, bytes: 0.0675, layer: true},
	{packets: 0.625, bytes: 0.154, layer: true},
	{packets: 0.875, bytes: 0.4256, less: 400},
	{packets: 1, bytes: 0.5}, // only to place a first class above the fourth rung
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

// firstWidth reads the first class off the ladder, wherever its packets stand.
func (p *Plan) firstWidth() int {
	// First was rounded up, and should not climb the ladder by that.
	at, below := float64(max(1, p.First()-1))/float64(p.Needed), rung{}
	var share float64
	for _, r := range ladder {
		if at > below.packets {
			// The conversion keeps arm64 from fusing, and so from planning differently.
			share = below.bytes + float64((r.bytes-below.bytes)*((at-below.packets)/(r.packets-below.packets)))
		}
		below = r
	}
	payload := float64(p.payloadBytes())
	thumbnail := min(thumbnailBytes/float64(p.First()), thumbnailShare*payload)
	return max(leastFirstWidth, p.width(max(share/at*payload, thumbnail)))
}

// climb sets the classes: the first, one for each rung above it, and the last.
func (p *Plan) climb(firstWidth int, designLoss float64) {
	below := Class{p.First(), firstWidth}
	p.Classes, p.layers = []Class{below}, []bool{true}
	bytes, room, all := below.bytes(), p.payloadBytes()-firstWidth, p.Needed*p.payloadBytes()
	for _, r := range ladder {
		c := Class{Packets: surviving(p.Round, 1-float64(r.packets*(1-designLoss)))}
		c.Width = p.width(float64(int(r.bytes*float64(all))-r.less-bytes) / float64(c.Packets))
		worthwhile := float64(c.Packets) >= leastRise*float64(below.Packets)
		if worthwhile && c.Packets < p.Needed && c.Width > 0 && c.Width < room {
			p.Classes, p.layers = append(p.Classes, c), append(p.layers, r.layer)
			below, bytes, room = c, bytes+c.bytes(), room-c.Width
		}
	}
	p.Classes = append(p.Classes, Class{p.Needed, room})
}
