package viewer

import (
	"fmt"
	"image"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
)

func TestLossesInWords(t *testing.T) {
	sound, lost := format.Segment{}, format.Segment{State: format.Lost}
	for want, d := range map[string]format.Damage{
		"every segment sound":             {Segments: []format.Segment{sound, {State: format.Corrected}}},
		"1 of 2 segments damaged":         {Segments: []format.Segment{sound, lost}},
		"1 of 1 segment damaged":          {Segments: []format.Segment{lost}},
		"1 of 2 layers damaged":           {Segments: []format.Segment{sound, {Layer: 1, State: format.Lost}}},
		"picture incomplete":              {Found: true},
		"picture complete":                {},
		"all corrected":                   {Blocks: 4, Segments: []format.Segment{sound}},
		"1 of 4 blocks beyond correction": {Blocks: 4, LostBlocks: 1, Segments: []format.Segment{sound}},
	} {
		if got := losses(d); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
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
