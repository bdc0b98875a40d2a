package residual

import (
	"math/bits"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// Levels are the values that samples may have. A sample is coded by its rank among them, which is
// histogram packing: 12 bits that were scaled to 16 then cost no more than 12.
type Levels struct {
	values []int32 // rising
	// ranks has the rank of each value from the lowest to one past the highest, in 16ths, and interpolated between levels.
	ranks []int32
}

// NewLevels takes a picture's histogram. It leaves out the values that do not occur, if that pays for the list.
func NewLevels(counts []int) *Levels {
	var used, all []int32
	for v, count := range counts {
		if count > 0 {
			used = append(used, int32(v))
		}
	}
	for v := used[0]; v <= used[len(used)-1]; v++ {
		all = append(all, v)
	}
	var saved int64 // in quarters of a bit
	for i := 1; i+1 < len(used); i++ {
		below, above := uint64(used[i]-used[i-1]), uint64(used[i+1]-used[i])
		twice := min(below+above, 4*min(below, above), 1<<15) // the spacing; a gap on one side alone saves little
		saved += int64(counts[used[i]]) * int64(bits.Len64(twice*twice*twice*twice)-5)
	}
	if sparse := levelsOf(used); saved/4 > 2*8*int64(len(sparse.marshal())) {
		return sparse
	}
	return levelsOf(all)
}

func levelsOf(values []int32) *Levels {
	l := &Levels{values: values}
	for rank, v := range values[1:] {
		for gap, step := v-values[rank], int32(0); step < gap; step++ {
			l.ranks = append(l.ranks, int32(rank)<<4+step<<4/gap)
		}
	}
	last := int32(len(values)-1) << 4
	l.ranks = append(l.ranks, last, last)
	return l
}

// rankOf takes and gives 16ths.
func (l *Levels) rankOf(value int32) int32 {
	r := l.ranks[value>>4-l.values[0]:]
	return r[0] + (r[1]-r[0])*(value&15)>>4
}

func (l *Levels) readRanks(row []int32, picture color.Samples, channel, y int) {
	picture.Row(row, channel, y)
	for x, v := range row {
		row[x] = l.ranks[v-l.values[0]] >> 4
	}
}

// codeLevels codes whether each value between the lowest and the highest is a level,
// in the context of how its distance from the last level compares with the gap before that.
func codeLevels(c *rangecoder.Coder, low, high int32, written []int32) (values []int32) {
	var counts [2][5][2]uint64
	values = []int32{low}
	for v, gap := low+1, int32(1); v < high; v++ {
		run := v - values[len(values)-1]
		n := &counts[min(gap-1, 1)][max(-2, min(2, run-gap))+2]
		p0 := max(1, (2*n[0]+1)*rangecoder.One/(2*(n[0]+n[1])+2))
		if c.Code(uint32(p0), c.Writing && written[len(values)] == v) {
			values, gap = append(values, v), run
			n[1]++
		} else {
			n[0]++
		}
	}
	if high > low {
		values = append(values, high)
	}
	return values
}

func (l *Levels) marshal() []byte {
	w := rangecoder.NewWriter()
	codeLevels(&w, l.values[0], l.values[len(l.values)-1], l.values)
	return w.Finish()
}

// unmarshalLevels returns nil if data is too short.
func unmarshalLevels(low, high int, data []byte) *Levels {
	r := rangecoder.NewReader(data)
	if values := codeLevels(&r, int32(low), int32(high), nil); !r.Overrun {
		return levelsOf(values)
	}
	return nil
}
