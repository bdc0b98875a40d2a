package erasure

// stripe is how many symbols of the shards are transformed at a time. It bounds the memory.
const stripe = 32

// Recover returns the k shards of data from any k shards, under the conditions of
// [Field.Interpolate]. Those that were given are returned as they are, not copied.
func (f *Field) Recover(shards []Shard) [][]byte {
	data := make([][]byte, len(shards))
	for _, s := range shards {
		if s.Number < len(data) {
			data[s.Number] = s.Data
		}
	}
	var missing []int
	for number := range data {
		if data[number] == nil {
			data[number], missing = make([]byte, len(shards[0].Data)), append(missing, number)
		}
	}
	if len(missing) == 0 {
		return data
	}
	p := f.Interpolate(shards)
	if depth := depthOf(p.points); len(missing)*len(shards) > 2*depth<<depth {
		p.transformShards(data, missing, depth)
		return data
	}
	for _, number := range missing {
		p.Shard(data[number], number)
	}
	return data
}

// transformShards fills in the missing shards in time n·log n, where n = 2^depth is
// above all points (Lin, Chung and Han, 2014). The polynomial with the values yᵢ/ℓ′(xᵢ) at
// the points, and zero at the others below n, has the derivative p(x)/ℓ(x) at those others.
func (p *Polynomial) transformShards(data [][]byte, missing []int, depth int) {
	basis, products := p.newBasis(depth), p.logDistances(p.points, depth)
	cells := make([]uint16, min(stripe, len(p.values[0]))<<depth)
	for from := 0; from < len(p.values[0]); from += stripe {
		width := min(stripe, len(p.values[0])-from)
		rows := cells[:width<<depth]
		clear(rows)
		for i, x := range p.points {
			p.addScaled(rows[int(x)*width:][:width], p.values[i][from:], p.order-p.slopes[i])
		}
		basis.coefficients(rows, width)
		basis.differentiate(rows, width)
		basis.values(rows, width)
		for _, x := range missing {
			var symbols [stripe]uint16
			p.addScaled(symbols[:width], rows[x*width:], uint32(products[x]))
			p.putSymbols(data[x][from*p.symbolBytes:], symbols[:width])
		}
	}
}

// A basis has as its polynomial i the product of the Wⱼ for the bits j of i, where Wⱼ is
// zero at the points below 2ʲ, and 1 at 2ʲ. Each Wⱼ is linear, so its derivative is constant.
type basis struct {
	*Field
	twiddles [][]uint16 // Wⱼ at the multiples of 2ʲ⁺¹
	slopes   []uint16   // Wⱼ′
}

func (f *Field) newBasis(depth int) *basis {
	b := &basis{Field: f}
	w, slope := make([]uint16, 1<<depth), uint16(1) // Wⱼ at the multiples of 2ʲ
	for x := range w {
		w[x] = uint16(x)
	}
	for range depth {
		twiddles, next, unit := make([]uint16, len(w)/2), make([]uint16, len(w)/2), w[1]
		for i := range twiddles {
			twiddles[i] = f.over(w[2*i], unit)
			next[i] = f.times(twiddles[i], twiddles[i]^1)
		}
		slope = f.over(slope, unit)
		b.twiddles, b.slopes, w = append(b.twiddles, twiddles), append(b.slopes, slope), next
	}
	return b
}

// butterflies calls visit for the halves of each block of 2ʲ⁺¹ rows.
func (b *basis) butterflies(rows []uint16, width, j int, visit func(low, high []uint16, twiddle uint16)) {
	half := width << j
	for i, twiddle := range b.twiddles[j] {
		block := rows[2*half*i:][:2*half]
		visit(block[:half], block[half:], twiddle)
	}
}

// values turns coefficients into the values at 0, 1, 2, and so on.
func (b *basis) values(rows []uint16, width int) {
	for j := len(b.twiddles) - 1; j >= 0; j-- {
		b.butterflies(rows, width, j, func(low, high []uint16, twiddle uint16) {
			b.addTimes(low, high, twiddle)
			add(high, low)
		})
	}
}

// coefficients undoes values.
func (b *basis) coefficients(rows []uint16, width int) {
	for j := range b.twiddles {
		b.butterflies(rows, width, j, func(low, high []uint16, twiddle uint16) {
			add(high, low)
			b.addTimes(low, high, twiddle)
		})
	}
}

// differentiate applies the product rule in place: a row takes only from later ones.
func (b *basis) differentiate(rows []uint16, width int) {
	for i := range len(rows) / width {
		row := rows[i*width:][:width]
		clear(row)
		for j, slope := range b.slopes {
			if i>>j&1 == 0 {
				b.addTimes(row, rows[(i+1<<j)*width:], slope)
			}
		}
	}
}

func (f *Field) addTimes(dst, src []uint16, factor uint16) {
	if factor != 0 {
		f.addScaled(dst, src, f.log[factor])
	}
}

func add(dst, src []uint16) {
	for i, s := range src {
		dst[i] ^= s
	}
}
