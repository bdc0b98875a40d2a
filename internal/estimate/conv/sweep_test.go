package conv

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomNumbers(r *rand.Rand, n, size int) []int16 {
	numbers := make([]int16, n)
	for i := range numbers {
		numbers[i] = int16(r.IntN(2*size) - size)
	}
	return numbers
}

func randomSweep(r *rand.Rand, places, channels, size int) sweep {
	s := sweep{places: places, dstStep: 2 * Lanes, srcStep: channels, rows: 3, run: 3 * channels}
	s.rowStep = (places + 2) * channels
	s.dst, s.src = randomNumbers(r, places*s.dstStep, size), randomNumbers(r, s.rows*s.rowStep, size)
	s.weights = randomNumbers(r, s.rows*s.run*Lanes, size)
	for _, v := range randomNumbers(r, Lanes, size) {
		s.bias = append(s.bias, int32(v)<<8)
	}
	return s
}

func TestBothSweepsAgreeEvenWhenTheyOverflow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{100, 3000, 1 << 15} {
		for _, o := range []Outcome{Stored, Rectified, Added} {
			fast := randomSweep(r, Block*(1+r.IntN(4)), Lanes*(1+r.IntN(4)), size)
			fast.keep, fast.floor = o.keep, o.floor
			slow := fast
			slow.dst = slices.Clone(fast.dst)
			fast.fastest()
			slow.portable()
			if !slices.Equal(fast.dst, slow.dst) {
				t.Errorf("numbers up to %d, %+v: the sweeps differ", size, o)
			}
		}
	}
}

func BenchmarkSweep(b *testing.B) {
	s := randomSweep(rand.New(rand.NewPCG(5, 6)), 192, 64, 1000)
	for _, path := range []struct {
		name string
		run  func()
	}{{"fastest", s.fastest}, {"portable", s.portable}} {
		b.Run(path.name, func(b *testing.B) {
			for b.Loop() {
				path.run()
			}
			b.ReportMetric(float64(b.N)*float64(s.places*len(s.weights))/float64(b.Elapsed()), "products/ns")
		})
	}
}
