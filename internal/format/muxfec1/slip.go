package muxfec1

import (
	"github.com/imgmux/imgmux/internal/link/ldpc"
	"github.com/imgmux/imgmux/internal/link/search"
)

// Guide returns what keeps a receiver in step with the payload: the parity of its tiers.
func (f *File) Guide() (g search.Guide) {
	start := 0
	for _, t := range f.layout.tiers {
		if code, err := ldpc.New(t.data, t.bytes()); err == nil {
			g.Checks = append(g.Checks, code.SlipChecks(start)...)
		}
		start += t.bytes()
	}
	return g
}
