package muxfec2

import (
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/tier"
	"github.com/imgmux/imgmux/internal/link/search"
)

// Guide returns what keeps a receiver in step with the payload.
func (f *File) Guide() search.Guide {
	start := 0
	if f.layout.payloadBytes() >= leastRotated {
		start = frame.LateStart
	}
	return search.Guide{Checks: tier.SlipChecks(f.layout.tiers, start)}
}
