package packet1

import (
	"sort"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const (
	maxClasses = 8
	// freshRounds is how many rounds a sender can make without repeating a packet.
	freshRounds = 5
	// Past these rounds, a packet has less room: its symbols grow, and then its header.
	narrowRound = 1 << 8 / freshRounds
	shortRound  = 1 << 10 / freshRounds
	// MaxRound is the most packets in a round.
	MaxRound = 1 << 16 / freshRounds
)

// A Design is what a sender wants of its packets.
type Design struct {
	envelope.Mode
	color.Shape
	Precision           format.Precision
	Callsign            string
	Labels              label.Labels
	DesignLoss, MaxLoss float64
	LeastStream         int // bytes that give a picture
}

// NewDesign takes an inner code that, at the design BER, uses up a tenth of the design loss at most.
func NewDesign(s color.Shape, o format.Options) Design {
	mode := envelope.ModeFor(o.PacketSize, o.DesignBER, max(0.0001, min(o.DesignLoss/10, 0.02)))
	return Design{Mode: mode, Shape: s, Callsign: o.Callsign, Labels: o.Labels, DesignLoss: o.DesignLoss, MaxLoss: o.MaxLoss}
}

// A Plan shares out the bytes of a round of packets.
type Plan struct {
	Geometry
	Manifest
	Round  int
	layers []bool // whether a quality layer ends with each class but the last
}

// Stops returns the length of stream that is whole with each class.
func (p Plan) Stops() []int {
	var stops []int
	end := -len(p.bytes(p.Geometry))
	for _, c := range p.Classes {
		end += c.bytes()
		stops = append(stops, end)
	}
	return stops
}

// Meets reports whether a round gives the full picture 19 times in 20 at that loss. Only the shortest do not at theirs.
func (p Plan) Meets(loss float64) bool { return delivers(p.Needed, p.Round, loss, designDelivery) }

// Capacity returns the length of the whole stream.
func (p Plan) Capacity() int { return p.Stops()[len(p.Classes)-1] }

// Plan returns a plan of at most so many packets. It fails
// with a [format.TooSmall] below the number from which on all would do.
func (d Design) Plan(packets int) (Plan, error) {
	least := d.leastRound()
	if least > MaxRound {
		return Plan{}, &format.OptionError{Field: "Size", Reason: "leaves too little room for this picture beside the inner code"}
	}
	if packets < least {
		return Plan{}, format.TooSmall{Least: least * d.Size}
	}
	plan, _ := d.plan(min(packets, MaxRound))
	for _, round := range []int{shortRound, narrowRound} {
		if p, _ := d.plan(round); least <= round && round < packets && p.Capacity() > plan.Capacity() {
			plan = p
		}
	}
	return plan, nil
}

// leastRound relies on this: twice a round that fits leaves room for every longer header.
func (d Design) leastRound() int {
	least := 1
	for round := 1; round <= min(max(2*least, 2*shortRound), MaxRound); round++ {
		if _, ok := d.plan(round); !ok {
			least = round + 1
		}
	}
	return least
}

// plan lays out a round that meets the design loss.
func (d Design) plan(round int) (Plan, bool) {
	return d.planFor(dependable(round, d.DesignLoss), round)
}

// harden spends on parity what a short stream leaves of a plan's room. The full picture
// needs as few packets as hold it, and the round is cut only where loss no longer matters.
func (d Design) harden(plan Plan, streamBytes int) Plan {
	// Each search ends on the last plan that held the stream.
	holds := func(needed, round int) bool {
		p, ok := d.planFor(needed, round)
		if ok = ok && p.Capacity() >= streamBytes; ok {
			plan = p
		}
		return ok
	}
	sort.Search(plan.Needed-1, func(i int) bool { return holds(i+1, plan.Round) })
	needed := plan.Needed
	sort.Search(plan.Round-1, func(i int) bool {
		return delivers(needed, i+1, d.MaxLoss, ampleDelivery) && holds(needed, i+1)
	})
	return plan
}

// planFor lays out a round of which so many packets give the full picture.
func (d Design) planFor(needed, round int) (p Plan, ok bool) {
	p = Plan{Round: round, Manifest: Manifest{Shape: d.Shape, Precision: d.Precision, Callsign: d.Callsign, Labels: d.Labels}}
	p.Geometry = Geometry{Mode: d.Mode, Needed: needed, Ratio: ratioSteps}
	p.Long = freshRounds*round > p.Distinct()
	for p.Ratio > 1 && p.First() > surviving(round, d.MaxLoss) {
		p.Ratio--
	}
	payload, symbol := p.payloadBytes(), p.symbolBytes()
	if payload < leastFirstWidth || !p.earns(d.Shape) {
		return p, false
	}
	if p.First() == p.Needed {
		p.Classes = []Class{{p.Needed, payload}}
		return p, p.Capacity() >= d.LeastStream
	}
	for width := p.firstWidth(); width < payload; width += symbol {
		if p.setClasses(width, d.DesignLoss); p.Stops()[0] >= d.LeastStream {
			return p, true
		}
	}
	return p, false
}
