package color

import (
	"image"
	"math"
)

// A Rotation of the RGB cube is a quaternion of whole numbers, not all zero. It
// keeps distances, so an error in any plane weighs the same in the picture.
type Rotation [4]int

// MaxRotation bounds the magnitudes of the numbers that PrincipalAxes returns.
const MaxRotation = 63

// Fractions returns the rotation's matrix as whole numbers over a denominator.
func (q Rotation) Fractions() (numerators [3][3]int, denominator int) {
	w, x, y, z := q[0], q[1], q[2], q[3]
	return [3][3]int{
		{w*w + x*x - y*y - z*z, 2 * (x*y - w*z), 2 * (x*z + w*y)},
		{2 * (x*y + w*z), w*w - x*x + y*y - z*z, 2 * (y*z - w*x)},
		{2 * (x*z - w*y), 2 * (y*z + w*x), w*w - x*x - y*y + z*z},
	}, w*w + x*x + y*y + z*z
}

// Matrix returns the rotation's matrix.
func (q Rotation) Matrix() (m [3][3]float32) {
	numerators, denominator := q.Fractions()
	for i := range 9 {
		m[i/3][i%3] = float32(numerators[i/3][i%3]) / float32(denominator)
	}
	return m
}

// Space returns the rotated planes, all at full size.
func (q Rotation) Space() Space {
	return newSpace(q.Matrix(), Rotation{q[0], -q[1], -q[2], -q[3]}.Matrix(), false)
}

// Opponent approximates the opponent colour space: luma, red against blue, and green against both.
var Opponent = Rotation{35, 46, 30, 4}

// PrincipalAxes approximates the Karhunen-Loève transform of a picture's detail. It searches
// by descent for the rotation that minimises the product of the planes' variances, and so their rate.
func PrincipalAxes(m *image.RGBA) Rotation {
	moments := detailMoments(m)
	cost := func(q Rotation) float64 {
		product := 1.0
		for _, axis := range q.Matrix() {
			variance := 0.0
			for i := range 9 {
				variance += float64(float64(axis[i/3]*axis[i%3]) * moments[i/3][i%3])
			}
			product *= variance + 1
		}
		return product
	}
	best := Opponent
	for least, moved := cost(best), true; moved; {
		from := best
		moved = false
		for move := range 81 { // each number by −1, 0 or 1
			q := from
			for i := range q {
				q[i], move = max(-MaxRotation, min(MaxRotation, q[i]+move%3-1)), move/3
			}
			if c := cost(q); c < least {
				best, least, moved = q, c, true
			}
		}
	}
	return best
}

// detailMoments returns the second moments of the differences between near
// pixels. Large ones are scaled down, since rate grows only with their logarithm.
func detailMoments(m *image.RGBA) (moments [3][3]float64) {
	const reach, samples = 2, 1 << 15
	width, height := m.Rect.Dx()-reach, m.Rect.Dy()-reach
	if width <= 0 || height <= 0 {
		return moments
	}
	skip := int(math.Sqrt(float64(width)*float64(height)/samples)) | 1
	count := float64(((width + skip - 1) / skip) * ((height + skip - 1) / skip))
	for y := 0; y < height; y += skip {
		for x := 0; x < width; x += skip {
			a, b := rgbaRow(m, y)[4*x:], rgbaRow(m, y+reach)[4*(x+reach):]
			d := [3]int{int(a[0]) - int(b[0]), int(a[1]) - int(b[1]), int(a[2]) - int(b[2])}
			divisor := count * (1 + float64(d[0]*d[0]+d[1]*d[1]+d[2]*d[2])/5000)
			for i := range 9 {
				moments[i/3][i%3] += float64(d[i/3]*d[i%3]) / divisor
			}
		}
	}
	return moments
}
