package coeff

import "sort"

// A progress says what some first bytes of a strip give.
type progress struct {
	// band counts through the layers.
	band, bytes int
	gain        float64
}

// record adds the marks of the layer that is about to join the strip.
func (d *draft) record(marks []mark) {
	var before progress
	if n := len(d.progress); n > 0 {
		before = d.progress[n-1]
	}
	bytes := before.bytes
	for _, m := range marks[1:] {
		bytes = max(bytes, m.bytes)
		d.progress = append(d.progress, progress{len(d.layers)*len(d.bands) + m.band, bytes, before.gain + m.gain})
	}
}

// deal sets the stages' lengths, given where they end after the header, and returns the strips' bytes in that order.
func (l *layout) deal(strips [][]byte, progresses [][]progress, stageEnds []int) (data []byte) {
	if len(l.stages) == 0 {
		return strips[0]
	}
	dealt := make([]int, len(strips))
	// before returns how many bytes of each strip are still to be dealt ahead of a band.
	before := func(band int) (lengths []int, total int) {
		for k, p := range progresses {
			n := len(strips[k])
			if i := sort.Search(len(p), func(i int) bool { return p[i].band >= band }); i < len(p) {
				n = min(n, p[i].bytes)
			}
			n = max(0, n-dealt[k]) * toInt(band > 0)
			lengths, total = append(lengths, n), total+n
		}
		return lengths, total
	}
	const allBands = (MaxStops + 1) * 3 * (3*maxLevels + 1)
	for i, end := range stageEnds {
		room := max(0, end-len(data))
		band := sort.Search(allBands, func(band int) bool { _, total := before(band + 1); return total > room })
		least, leastTotal := before(band)
		most, mostTotal := before(band + 1)
		// The band in which the stage ends is shared out in proportion.
		spare, wanted := int64(min(room, mostTotal)-leastTotal), int64(mostTotal-leastTotal)
		for k := range strips {
			wants := int64(most[k] - least[k])
			share := spare * wants / max(1, wanted)
			spare, wanted = spare-share, wanted-wants
			n := least[k] + int(share)
			data, l.stages[i].lengths[k] = append(data, strips[k][dealt[k]:][:n]...), n
			dealt[k] += n
		}
	}
	return data
}

// ErrorAt estimates by how much the sum of squared errors is larger with only the first bytes of the data.
func (e *Encoded) ErrorAt(bytes int) (lost float64) {
	_, strips := readLayout(e.Strips[len(e.Strips)-1].Bounds.Max.Y, e.Data[:max(0, min(bytes, len(e.Data)))], nil)
	for k, p := range e.progresses {
		if len(p) == 0 || bytes >= len(e.Data) {
			continue
		}
		lost += p[len(p)-1].gain
		if i := sort.Search(len(p), func(i int) bool { return k >= len(strips) || p[i].bytes > len(strips[k]) }); i > 0 {
			lost -= p[i-1].gain
		}
	}
	return lost
}
