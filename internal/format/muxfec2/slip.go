package muxfec2

import (
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/tier"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// Guide returns what keeps a receiver in step with the payload.
func (f *File) Guide() sync.Guide {
	start := 0
	if f.layout.payloadBytes() >= leastRotated {
		start = frame.LateStart
	}
	return sync.Guide{Checks: tier.SlipChecks(f.layout.tiers, start)}
}
