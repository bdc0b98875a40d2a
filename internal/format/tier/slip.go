package tier

import (
	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// SlipChecks returns what keeps a receiver in step with tiers that start at an offset of a payload: their parity.
func SlipChecks(tiers []Tier, offset int) (checks []sync.Check) {
	for _, t := range tiers {
		if code, err := ldpc.New(t.Data, t.Bytes()); err == nil {
			checks = append(checks, code.SlipChecks(offset)...)
		}
		offset += t.Bytes()
	}
	return checks
}
