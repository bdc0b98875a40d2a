package catalog

import (
	"fmt"
	"math"

	"github.com/imgmux/imgmux/noise"
)

var fading = &Parameter{Flag: "fading", Usage: "Rayleigh fading, new for each block of `N` bits and known to the receiver", Label: "Fade bits"}

var rayleigh = &Channel{
	Level: EbN0,
	Shape: []*Parameter{fading},
	New: func(s Settings) noise.Channel {
		c := noise.Rayleigh{EbN0: s[EbN0.Flag]} // refused unless it gets a whole length
		if bits := s[fading.Flag]; bits == math.Trunc(bits) {
			c.BlockBits = int(max(0, min(bits, math.MaxInt32)))
		}
		return c
	},
	Describe: func(s Settings) string {
		return fmt.Sprintf("BPSK in Rayleigh fading, in %.0f-bit blocks", s[fading.Flag])
	},
}
