package catalog

import (
	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

var mux = &Scheme{
	Name:        codec.Mux,
	Uses:        []*Option{levels, lfBits, hfBits, syncLines, hfCode, muxCode, codewordBits, maxPrime},
	RepairsWith: []*Option{Effort},
	About:       "Detail is multiplexed into fixed-length codewords for the coarse picture, which no error can shift.",
	Color:       chart.Green,
	Panel: Panel{
		Title:   "Multiplexed",
		Caption: "The coarse picture is in words of one length, so no error shifts it. The shape holds.",
		Shown:   true,
		Shelter: 2,
	},
}

var huffman = &Scheme{
	Name:        codec.Huffman,
	Uses:        []*Option{levels, lfBits, hfBits, syncLines, hfCode},
	RepairStep:  []float64{0.013, 0.017},
	RepairsWith: []*Option{Effort},
	About:       "Variable-length codes throughout: one error can shift everything up to the next marker.",
	Color:       chart.Red,
	Panel: Panel{
		Title:   "Huffman",
		Caption: "Words vary in length, so one wrong bit can shift the rest of its line. The picture tears.",
		Shown:   true,
		Shelter: 1,
	},
}

var flc = &Scheme{
	Name:        codec.FLC,
	Uses:        []*Option{levels, lfBits, hfBits, syncLines},
	RepairsWith: []*Option{Effort},
	About:       "Fixed-length codes: an error spoils one coefficient, but nothing is compressed.",
	Color:       chart.Pink,
	Panel: Panel{
		Title:   "Fixed-length",
		Caption: "No compression: a wrong bit spoils one coefficient, and the file is much larger.",
		Shown:   true,
		Shelter: 3,
	},
}
