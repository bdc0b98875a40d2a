package viewer

import (
	"fmt"
	"math"

	"github.com/imgmux/imgmux/codec"
)

// losses calls a lost segment damaged, since its part of the picture is still there to see.
func losses(d codec.Damage) string {
	switch lost := d.LostSegments(); {
	case lost > 0:
		unit := "segment"
		if layers := len(segmentsByLayer(d)); layers > 1 && layers == len(d.Segments) {
			unit = "layer"
		}
		return grouped(lost) + " of " + counted(len(d.Segments), unit) + " damaged"
	case d.LostBlocks > 0:
		return grouped(d.LostBlocks) + " of " + counted(d.Blocks, "block") + " beyond correction"
	case d.Blocks > 0:
		return "all corrected"
	case len(d.Segments) > 0:
		return "every segment sound"
	case d.Found:
		return "picture incomplete"
	}
	return "picture complete"
}

func segmentsByLayer(d codec.Damage) (layers [][]codec.Segment) {
	for _, segment := range d.Segments {
		for len(layers) <= segment.Layer {
			layers = append(layers, nil)
		}
		layers[segment.Layer] = append(layers[segment.Layer], segment)
	}
	return layers
}

// boxesIn never returns nil, so that the page gets a list.
func boxesIn(state codec.SegmentState, segments []codec.Segment) []box {
	boxes := []box{}
	for _, segment := range segments {
		if segment.State == state {
			boxes = append(boxes, boxOf(segment.Bounds))
		}
	}
	return boxes
}

func (r *report) addDamage(d codec.Damage) {
	r.add("Estimated BER", "%s", decimal(d.BER))
	if d.Blocks > 0 {
		r.add("LDPC blocks", "%s", grouped(d.Blocks))
		r.addCount("beyond correction", d.LostBlocks, d.Blocks)
	}
	r.addSegments(d)
	if d.MissingBytes > 0 {
		r.add("Cut off the end", "%s", counted(d.MissingBytes, "byte"))
	}
	if d.ExtraBytes > 0 {
		r.add("Ignored at the end", "%s", counted(d.ExtraBytes, "byte"))
	}
}

// addUsable rounds down, so that only the whole reads as 100 %.
func (r *report) addUsable(share float64) {
	r.add("Usable data", "%g %%", math.Floor(1000*share)/10)
}

func (r *report) addSegments(d codec.Damage) {
	r.add("Segments", "%s", grouped(len(d.Segments)))
	if r.Corrected = boxesIn(codec.Corrected, d.Segments); len(r.Corrected) > 0 {
		r.addCount("corrected by repair", len(r.Corrected), len(d.Segments))
	}
	layers := segmentsByLayer(d)
	for i, segments := range layers {
		lost := boxesIn(codec.Lost, segments)
		r.Lost = append(r.Lost, lost)
		r.addCount("damaged"+inLayer(i, len(layers)), len(lost), len(segments))
	}
}

func inLayer(layer, layers int) string {
	switch {
	case layers == 1:
		return ""
	case layer == 0:
		return " in layer 1, the coarsest"
	case layer == layers-1:
		return fmt.Sprintf(" in layer %d, the finest", layers)
	}
	return fmt.Sprintf(" in layer %d", layer+1)
}

func (r *report) addCount(name string, count, whole int) {
	r.addPart(name, grouped(count), float64(count)/float64(max(whole, 1)))
}
