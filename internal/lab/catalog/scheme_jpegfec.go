package catalog

import (
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/jpegfec"
	"github.com/imgmux/imgmux/internal/lab/protect"
)

var jpegFEC = &Scheme{
	Name:     jpegfec.Scheme,
	Uses:     []*Option{bpp, byteBudget, designBER},
	Corrects: true,
	Baseline: FileCoder(protect.Validate, jpegfec.Encode, jpegfec.Decode),
	About:    "A JPEG behind the error correction of mux-fec, in the same budget. Where the correction fails, little but the mean colour is left.",
	Color:    chart.Black,
	Panel: Panel{
		Title:   "JPEG + LDPC",
		Caption: "Errors are corrected up to the design BER. Beyond it, the picture is soon gone.",
		Shelter: 5,
	},
}
