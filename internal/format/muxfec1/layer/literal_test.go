package layer

import (
	"math"
	"math/big"

	"github.com/imgmux/imgmux/wavelet"
)

// literalStrip decodes a picture of one strip the slow way, as docs/spec/mux-fec-1.md words it.
type literalStrip struct {
	bands    [][]wavelet.Band // by plane
	gains    []float32
	signs    map[place]int // of the first value that each coefficient got
	lastStep Step

	code, width   *big.Int
	data          []byte
	probabilities []uint32
}

type place struct{ plane, band, y, x int }

func decodeLiterally(planes []wavelet.Plane, levels int, segments []Segment) {
	d := &literalStrip{signs: map[place]int{}}
	for _, plane := range planes {
		d.bands = append(d.bands, wavelet.Transform{Levels: levels}.Bands(plane))
	}
	for _, b := range d.bands[0] {
		d.gains = append(d.gains, float32(b.Gain(planes[0].Width, planes[0].Height)))
	}
	for i, s := range segments {
		d.layer(s, min(i, 1))
		d.lastStep = s.Step
	}
}

func (d *literalStrip) take(bytes int) {
	for range bytes {
		d.code.Lsh(d.code, 8)
		if len(d.data) > 0 {
			d.code.Add(d.code, big.NewInt(int64(d.data[0])))
			d.data = d.data[1:]
		}
	}
}

func (d *literalStrip) bitWith(p uint32) int {
	split := new(big.Int).Rsh(d.width, 16)
	split.Mul(split, big.NewInt(int64(p>>16|1)))
	bit := toInt(d.code.Cmp(split) >= 0)
	if bit == 1 {
		d.code.Sub(d.code, split)
		d.width.Sub(d.width, split)
	} else {
		d.width = split
	}
	if d.width.BitLen() <= 32 {
		d.width.Lsh(d.width, 32)
		d.take(4)
	}
	return bit
}

func (d *literalStrip) bit(context int) int {
	p := d.probabilities[context]
	bit := d.bitWith(p)
	d.probabilities[context] = [2]uint32{p + (math.MaxUint32-p)/64, p - p/64}[bit]
	return bit
}

func (d *literalStrip) number(bits int) (v int) {
	for range bits {
		v = 2*v + d.bitWith(1<<31)
	}
	return v
}

func literalScale(sum int) int {
	v, exponent := min(sum+4, 65535), 0
	for ; v >= 8; v /= 2 {
		exponent++
	}
	return 4*exponent + v - 4
}

var nextState = [2][8]int{{0, 5, 1, 6, 2, 4, 3, 7}, {2, 7, 3, 4, 0, 6, 1, 5}}

func abs(v int) int { return max(v, -v) }

func (d *literalStrip) layer(s Segment, later int) {
	d.code, d.width, d.data, d.probabilities = new(big.Int), new(big.Int).SetUint64(math.MaxUint64), s.Data, nil
	d.take(8)
	for _, p := range trained.Probabilities {
		d.probabilities = append(d.probabilities, uint32(p)<<16)
	}
	var signWeights [18][16]int32
	for i := range 18 * 16 {
		signWeights[i/16][i%16] = 256 * int32(trained.Classes[i/16].Signs[i%16])
	}
	ratio := int(min(127*512, 512*int64(d.lastStep.fixed())/int64(s.Step.fixed())))
	contextLevel := map[place]int{}
	for at, sign := range d.signs {
		contextLevel[at] = sign * (3*ratio/2048 + 1)
	}
	around := func(at place, n neighbour) int {
		at.y, at.x = at.y+n.dy, at.x+n.dx
		switch {
		case n.source == self:
		case n.source == parent && at.band > 3:
			at.band, at.y, at.x = at.band-3, at.y>>1, at.x>>1
		case (n.source == sibling || n.source == sibling+1) && at.band > 0:
			at.band = (at.band-1)/3*3 + 1 + (at.band+n.source-sibling)%3
		case n.source >= otherPlane && len(d.bands) == 3:
			at.plane = (at.plane + 1 + n.source - otherPlane) % 3
		default:
			return 0
		}
		return contextLevel[at]
	}

	for i := range len(d.gains) * len(d.bands) {
		at := place{plane: i % len(d.bands), band: i / len(d.bands)}
		b := d.bands[at.plane][at.band]
		if b.Width == 0 || b.Height == 0 || d.bit(4178+later) == 0 {
			continue
		}
		class := 6*at.plane + 3*toInt(b.Level > 1) + (at.band+2)%3
		w := &trained.Classes[class]
		for at.y = range b.Height {
			sums := make([]int, b.Width)
			for at.x = range sums {
				sum := int(w.Bias)
				for j, n := range magnitudeNeighbours {
					sum += int(w.Magnitudes[j]) * abs(around(at, n))
				}
				sums[at.x] = min(sum, 65535)
			}
			state, first := 0, -1 // first is where a quiet group's zeros end
			for at.x = 0; at.x < b.Width; at.x++ {
				west, farWest := abs(around(at, neighbour{self, 0, -1})), abs(around(at, neighbour{self, 0, -2}))
				if at.x%8 == 0 && at.x+8 <= b.Width {
					total, known := 0, 0
					for j := range 8 {
						total, known = total+sums[at.x+j], known|around(at, neighbour{self, 0, j})
					}
					if total < 144 && known == 0 {
						if state = 0; d.bit(4032+56*later+literalScale(total+2*int(w.West)*west)) == 0 {
							at.x += 7
							continue
						}
						first = at.x + d.number(3)
					}
				}
				scale := 56*later + literalScale(sums[at.x]+int(w.West)*west+int(w.FarWest)*farWest)
				if contextLevel[at] != 0 {
					scale = 112 + literalScale(ratio)
				}
				set := [8]int{0, 1, 2, 1, 2, 1, 2, 1}[state]
				index := toInt(at.x == first)
				for at.x >= first && index <= 14 && d.bit(24*scale+8*set+min(index, 7)) == 1 {
					index++
				}
				if index > 14 {
					length := 0
					for length < 20 && d.bit(4158+length) == 1 {
						length++
					}
					index = 14 + 1<<length + d.number(length)
				}
				level := 2*index - state%2
				if state = nextState[index%2][state]; index == 0 {
					continue
				}
				sign := d.signs[at]
				if sign != 0 {
					sign *= 1 - 2*d.bit(4157)
				} else {
					sign = d.sign(&signWeights[class], func(n neighbour) int { return around(at, n) })
					d.signs[at], contextLevel[at] = sign, sign*min(level, 127)
				}
				value := float32(level) + float32(trained.Shifts[scale][set][toInt(index > 1)])/128
				b.Row(at.y)[at.x] += float32(s.Step.size() / d.gains[at.band] * (float32(sign) * value))
			}
		}
	}
}

func (d *literalStrip) sign(weights *[16]int32, around func(neighbour) int) int {
	var seen [16]int32
	var sum int32
	for j, n := range signNeighbours {
		m := abs(around(n))
		seen[j] = int32(min(2*m, m+2, 6+m/3, 10) * max(-1, min(1, around(n))))
		sum += weights[j] * seen[j]
	}
	vote := max(-768, min(768, int(sum>>8)))
	sign := (1 - 2*toInt(vote < 0)) * (1 - 2*d.bit(4144+abs(vote)/64))
	for j := range weights {
		weights[j] += int32(768*sign-vote) >> 4 * seen[j]
	}
	return sign
}
