package catalog

import (
	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

var muxFEC = &Scheme{
	Name:        codec.MuxFEC,
	Uses:        []*Option{bpp, byteBudget, designBER, Effort},
	RepairsWith: []*Option{Effort},
	Corrects:    true,
	About:       "A wavelet picture behind LDPC codes, its coarser parts behind stronger ones, and a multiplexed thumbnail that outlasts them all.",
	Color:       chart.Blue,
	Bold:        true,
	Panel: Panel{
		Title:   "Layered wavelet + LDPC",
		Caption: "A stronger picture coder, with error correction. Past the design BER, detail goes layer by layer.",
		Shown:   true,
		Shelter: 4,
	},
}
