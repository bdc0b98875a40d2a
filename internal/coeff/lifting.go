package coeff

// Wavelet synthesis in fixed point, whose result is the same on every machine.

// factorBits is the number of a factor's binary places.
const factorBits = 28

// A lifting has the factors of the steps to undo, from the low samples on.
type lifting [4]int64

func mulRound(v int32, factor int64) int32 {
	return int32((int64(v)*factor + 1<<(factorBits-1)) >> factorBits)
}

// scatter puts a band's values, scaled, where its samples lie in the next finer low band.
func scatter(merged []int32, mergedWidth int, values []int32, stride, width, height, orientation int, factor int64) {
	for y := range height {
		to := merged[(2*y+orientation>>1)*mergedWidth+orientation&1:]
		for x, v := range values[y*stride:][:width] {
			to[2*x] = mulRound(v, factor)
		}
	}
}

// undo undoes the lifting along the columns and then along the rows, mirroring at the ends.
func (steps *lifting) undo(values []int32, width, height int) {
	row := func(y int) []int32 { return values[y*width:][:width] }
	for i, factor := range steps {
		for y := i & 1; y < height && height > 1; y += 2 {
			here, above, below := row(y), row(mirror(y-1, height)), row(mirror(y+1, height))
			for x := range here {
				here[x] -= mulRound(above[x]+below[x], factor)
			}
		}
	}
	for y := 0; y < height && width > 1; y++ {
		here := row(y)
		for i, factor := range steps {
			for x := i & 1; x < width; x += 2 {
				here[x] -= mulRound(here[mirror(x-1, width)]+here[mirror(x+1, width)], factor)
			}
		}
	}
}

func mirror(i, length int) int { return min(max(i, -i), 2*length-2-i) }
