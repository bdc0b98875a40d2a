package audio

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestLevelsOfTheRecentPastAndOfAll(t *testing.T) {
	const rate = 8000
	square := slices.Repeat([]float32{1, -1}, rate/2)
	offset := slices.Repeat([]float32{0.25 + 0.125, 0.25 - 0.125}, 2*rate)
	_, r := decoded(t, wav16(rate, slices.Concat(square, offset)))
	for _, c := range [][2]float64{
		{r.RecentLevel().RMS, 20 * math.Log10(0.125)},
		{r.RecentLevel().Peak, 20 * math.Log10(0.375)},
		{r.RecentLevel().Clipped, 0},
		{r.Level().RMS, 10 * math.Log10(0.2+0.8*(0.25*0.25+0.125*0.125)-0.2*0.2)},
		{r.Level().Peak, 0},
		{r.Level().Clipped, 0.2},
	} {
		if math.Abs(c[0]-c[1]) > 0.001 {
			t.Errorf("got %.3f, want %.3f", c[0], c[1])
		}
	}
}

func TestAdviceIsGivenOnlyWhereTheLevelCosts(t *testing.T) {
	const rate = 8000
	at := func(dBFS float64) []float32 { return hiss(rate, math.Pow(10, dBFS/20), 1) }
	bytes8 := func(samples []float32) []byte {
		var data []byte
		for _, x := range samples {
			data = append(data, byte(max(0, min(128.5+128*x, 255))))
		}
		return riff(formatChunk(1, 1, rate, 1, 8), chunk("data", data))
	}
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"16 bits, loud":           {wav16(rate, at(-11)), ""},
		"16 bits, too loud":       {wav16(rate, at(-7)), "clips"},
		"16 bits, quiet":          {wav16(rate, at(-60)), ""},
		"16 bits, too quiet":      {wav16(rate, at(-72)), "too low"},
		"8 bits":                  {bytes8(at(-15)), ""},
		"8 bits, too quiet":       {bytes8(at(-30)), "too low"},
		"8 bits, too loud":        {bytes8(at(-7)), "clips"},
		"floats, very quiet":      {floatWAV(rate, at(-120)), ""},
		"floats, past full scale": {floatWAV(rate, at(0)), ""},
		"silence":                 {wav16(rate, make([]float32, rate)), "silent"},
	} {
		_, r := decoded(t, c.file)
		if got, _, _ := strings.Cut(r.Level().Advice(), ":"); got != c.want {
			t.Errorf("%s: %q for %+v, want %q", name, got, r.Level(), c.want)
		}
	}
}
