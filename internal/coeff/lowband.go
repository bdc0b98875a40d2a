package coeff

import "github.com/imgmux/imgmux/internal/sys/mem"

// A lowBand is a strip's low band at some level, rebuilt from the coarser bands coded so far.
// Its slopes show the edges that the level's own bands are about to sharpen, signs and all.
// It is only context: so it may be rough, ignoring the gains and the other strips, but must be the same everywhere.
type lowBand struct {
	level int // 0 before the first use in a layer
	// drawn is the level that its slope maps are for.
	drawn         int
	values, spare []int32
}

// drawSlopes fills a plane's two maps for a level.
func (c *coder) drawSlopes(plane, level int) {
	s, low := c.strip, &c.nets.lows[plane]
	if low.drawn == level {
		return
	}
	c.synthesizeTo(plane, level)
	low.drawn = level
	width, height := s.lowSize(level)
	for axis, distance := range [2]int{1, width} {
		at := s.mapAt(slopeMaps+2*plane+axis, level)
		clear(c.contextMap[at-s.firstOffset(level):][:s.contextBytes(level)])
		for y := range height - axis {
			slopes, values := c.contextMap[at+y*s.stride(level):][:width-1+axis], low.values[y*width:]
			for x := range slopes {
				slopes[x] = c.compander.contextValue((values[x+distance] - values[x]) / 2)
			}
		}
	}
}

func (c *coder) synthesizeTo(plane, level int) {
	s, low := c.strip, &c.nets.lows[plane]
	if low.level == 0 {
		b := &s.bands[plane]
		low.level, low.values = s.levels(), low.values[:0]
		for y := range b.Height {
			low.values = append(low.values, c.totals[b.at+y*b.stride:][:b.Width]...)
		}
	}
	for ; low.level > level; low.level-- {
		width, height := s.lowSize(low.level - 1)
		merged := mem.Resize(low.spare, width*height)
		scatter(merged, width, low.values, (width+1)/2, (width+1)/2, (height+1)/2, lowLow, orientationScales[lowLow])
		for orientation := highLow; orientation <= highHigh; orientation++ {
			if b := &s.bands[s.indexOf(low.level, plane, orientation)]; b.Height > 0 {
				scatter(merged, width, c.totals[b.at:], b.stride, b.Width, b.Height, orientation, orientationScales[orientation])
			}
		}
		roughSteps.undo(merged, width, height)
		low.values, low.spare = merged, low.values
	}
}

// The CDF 9/7 transform, to 4,096ths: each orientation's scale, and the lifting steps.
var (
	orientationScales = [4]int64{3099 << 16, 4096 << 16, 4096 << 16, 5413 << 16}
	roughSteps        = lifting{1817 << 16, 3616 << 16, -217 << 16, -6497 << 16}
)
