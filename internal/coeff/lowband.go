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
		scatter(merged, width, low.values, (width+1)/2, (width+1)/2, (height+1)/2, lowLow)
		for orientation := highLow; orientation <= highHigh; orientation++ {
			if b := &s.bands[s.indexOf(low.level, plane, orientation)]; b.Height > 0 {
				scatter(merged, width, c.totals[b.at:], b.stride, b.Width, b.Height, orientation)
			}
		}
		unlift(merged, width, height)
		low.values, low.spare = merged, low.values
	}
}

// The CDF 9/7 transform in 4,096ths: each orientation's scale, and the lifting steps to undo, from the low samples on.
var (
	orientationScales = [4]int64{3099, 4096, 4096, 5413}
	liftingSteps      = [4]int64{1817, 3616, -217, -6497}
)

func mulRound(v int32, factor int64) int32 { return int32((int64(v)*factor + 2048) >> 12) }

// scatter puts a band's values, scaled, where its samples lie in the next finer low band.
func scatter(merged []int32, mergedWidth int, values []int32, stride, width, height, orientation int) {
	for y := range height {
		to := merged[(2*y+orientation>>1)*mergedWidth+orientation&1:]
		for x, v := range values[y*stride:][:width] {
			to[2*x] = mulRound(v, orientationScales[orientation])
		}
	}
}

// unlift undoes the lifting along the columns and then along the rows, mirroring at the ends.
func unlift(values []int32, width, height int) {
	row := func(y int) []int32 { return values[y*width:][:width] }
	for i, factor := range liftingSteps {
		for y := i & 1; y < height && height > 1; y += 2 {
			here, above, below := row(y), row(mirror(y-1, height)), row(mirror(y+1, height))
			for x := range here {
				here[x] -= mulRound(above[x]+below[x], factor)
			}
		}
	}
	for y := 0; y < height && width > 1; y++ {
		here := row(y)
		for i, factor := range liftingSteps {
			for x := i & 1; x < width; x += 2 {
				here[x] -= mulRound(here[mirror(x-1, width)]+here[mirror(x+1, width)], factor)
			}
		}
	}
}

func mirror(i, length int) int { return min(max(i, -i), 2*length-2-i) }
