package color

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

// tinted returns a picture whose colours all lie along one direction.
func tinted(direction [3]float64) *image.RGBA {
	m, random := mem.NewRGBA(40, 30), rand.New(rand.NewPCG(1, 1))
	for i := 0; i < len(m.Pix); i += 4 {
		t := 200 * (random.Float64() - 0.5)
		copy(m.Pix[i:], []byte{byte(128 + t*direction[0]), byte(128 + t*direction[1]), byte(128 + t*direction[2]), 255})
	}
	return m
}

func TestAnyRotationGivesThePictureBack(t *testing.T) {
	m := tinted([3]float64{1, -0.4, 0.7})
	for _, q := range []Rotation{Opponent, {1, 0, 0, 0}, {-63, 64, 5, -17}} {
		if got := q.Space().Join(q.Space().Split(m)).(*image.RGBA); !bytes.Equal(got.Pix, m.Pix) {
			t.Errorf("%v changes the picture", q)
		}
	}
}

func TestPrincipalAxesPackATintIntoOnePlane(t *testing.T) {
	for _, direction := range [][3]float64{{1, 1, 1}, {1, 0.6, 0.2}, {0.1, 0.3, 1}} {
		m := tinted(direction)
		var energies [3]float64
		for i, plane := range PrincipalAxes(m).Space().Split(m) {
			for _, v := range plane.Pix {
				energies[i] += math.Pow(float64(v), 2)
			}
		}
		if share := (energies[1] + energies[2]) / energies[0]; share > 0.002 {
			t.Errorf("%v: the other planes hold %.4f of the energy", direction, share)
		}
	}
}
