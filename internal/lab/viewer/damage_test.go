package viewer

import (
	"fmt"
	"image"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/wavelet"
)

func TestLossesInWords(t *testing.T) {
	sound, lost := format.Segment{}, format.Segment{State: format.Lost}
	for want, d := range map[string]format.Damage{
		"every segment sound":             {Segments: []format.Segment{sound, {State: format.Corrected}}},
		"1 of 2 segments damaged":         {Segments: []format.Segment{sound, lost}},
		"1 of 1 segment damaged":          {Segments: []format.Segment{lost}},
		"1 of 2 layers damaged":           {Segments: []format.Segment{sound, {Layer: 1, State: format.Lost}}},
		"some detail missing":             {Found: true},
		"picture complete":                {},
		"all corrected":                   {Blocks: 4, Segments: []format.Segment{sound}},
		"1 of 4 blocks beyond correction": {Blocks: 4, LostBlocks: 1, Segments: []format.Segment{sound}},
	} {
		if got := losses(d); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMarksGoToTheirCoefficientsInEveryBand(t *testing.T) {
	// Lines 4 and 5 of a picture of 6×7, whose second level is split from the first's LF band alone.
	marks := [][]box{{{0, 4, 6, 2}}}
	split, r := wavelet.Transform{Levels: 2}, report{Lost: marks, Corrected: marks[0]}
	_, r.Bands = subbands(flat(6, 7, 0), split)
	r.markBands(split.Bands(wavelet.Plane{Width: 6, Height: 7}))
	const want = "[[0 1 2 1] [2 1 1 1] [0 3 2 1] [2 3 1 1] [3 2 3 1] [0 6 3 1] [3 6 3 1]]"
	if fmt.Sprint(r.Lost[0]) != want || fmt.Sprint(r.Corrected) != want || len(marks[0]) != 1 {
		t.Errorf("%v became %v and %v, want %s", marks, r.Lost, r.Corrected, want)
	}
}

func TestDamageIsMarkedLayerByLayer(t *testing.T) {
	top, bottom := image.Rect(0, 0, 9, 4), image.Rect(0, 4, 9, 6)
	var r report
	r.addSegments(format.Damage{Segments: []format.Segment{
		{Bounds: top}, {Bounds: top, Layer: 1}, {Bounds: top, Layer: 2, State: format.Lost},
		{Bounds: bottom}, {Bounds: bottom, Layer: 1, State: format.Lost}, {Bounds: bottom, Layer: 2, State: format.Lost},
	}})
	if got, want := fmt.Sprint(r.Lost), "[[] [[0 4 9 2]] [[0 0 9 4] [0 4 9 2]]]"; got != want {
		t.Errorf("the marks are %s, want %s", got, want)
	}
	var got string
	for _, part := range r.Facts[1:] {
		got += fmt.Sprintf("%s %s (%g); ", part.Name, part.Value, *part.Share)
	}
	if want := "damaged in layer 1, the coarsest 0 (0); damaged in layer 2 1 (0.5); damaged in layer 3, the finest 2 (1); "; got != want {
		t.Errorf("the facts are %q, want %q", got, want)
	}
}
