package catalog

import (
	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

var muxFEC = &Scheme{
	Name:     codec.MuxFEC,
	Uses:     []*Option{bpp, byteBudget, designBER},
	Corrects: true,
	About:    "Layers of detail behind LDPC codes, over a multiplexed coarse picture that outlasts them.",
	Color:    chart.Blue,
	Bold:     true,
	Panel: Panel{
		Title:   "Multiplexed + LDPC",
		Caption: "Errors are corrected up to the design BER. Beyond it, detail goes layer by layer.",
		Shown:   true,
		Shelter: 4,
	},
}
