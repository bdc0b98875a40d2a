package muxfec1

import (
	"github.com/imgmux/imgmux/internal/format/tier"
	"github.com/imgmux/imgmux/internal/link/search"
)

// Guide returns what keeps a receiver in step with the payload.
func (f *File) Guide() search.Guide {
	return search.Guide{Checks: tier.SlipChecks(f.layout.tiers[:], 0)}
}
