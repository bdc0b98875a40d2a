package muxfec1

import (
	"github.com/imgmux/imgmux/internal/format/tier"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// Guide returns what keeps a receiver in step with the payload.
func (f *File) Guide() sync.Guide {
	return sync.Guide{Checks: tier.SlipChecks(f.layout.tiers[:], 0)}
}
