package restore

import (
	"encoding/binary"
	"math"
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
	s := sweep{places: places, dstStep: 2 * lanes, srcStep: channels, rows: 3, run: 3 * channels}
	s.rowStep = (places + 2) * channels
	s.dst, s.src = randomNumbers(r, places*s.dstStep, size), randomNumbers(r, s.rows*s.rowStep, size)
	s.weights = randomNumbers(r, s.rows*s.run*lanes, size)
	for _, v := range randomNumbers(r, lanes, size) {
		s.bias = append(s.bias, int32(v)<<8)
	}
	return s
}

func TestBothSweepsAgreeEvenWhenTheyOverflow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{100, 3000, 1 << 15} {
		for _, o := range []outcome{stored, rectified, added} {
			fast := randomSweep(r, block*(1+r.IntN(4)), lanes*(1+r.IntN(4)), size)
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

func randomTensor(r *rand.Rand, width, height, channels int) (t tensor) {
	t.reshape(width, height, channels)
	for y := range height {
		copy(t.row(y), randomNumbers(r, width*channels, 1000))
	}
	return t
}

// literalOutput computes one output of a convolution from its record in the weights file.
func literalOutput(record []byte, src tensor, size, left, top int) int16 {
	sum := float64(int32(binary.LittleEndian.Uint32(record)))
	scale := float64(binary.LittleEndian.Uint16(record[4:]))
	for i, weight := range record[6:] {
		place := i / src.channels
		if x, y := left+place%size, top+place/size; x >= 0 && x < src.width && y >= 0 && y < src.height {
			sum += scale * float64(int8(weight)) * float64(src.from(x, y)[i%src.channels])
		}
	}
	return int16(math.Floor(sum/(1<<weightBits) + 0.5))
}

func TestConvolutionsMatchTheirDefinition(t *testing.T) {
	const inputs, channels, width, height = 16, 32, 14, 6
	r := rand.New(rand.NewPCG(3, 4))
	for _, kind := range []struct{ size, outputs, width, height int }{
		{3, channels, width, height}, {2, channels, width / 2, height / 2}, {1, 4 * channels, 2 * width, 2 * height},
	} {
		records := make([][]byte, kind.outputs)
		for i := range records {
			records[i] = binary.LittleEndian.AppendUint32(nil, uint32(r.IntN(1<<20)-1<<19))
			records[i] = binary.LittleEndian.AppendUint16(records[i], uint16(1+r.IntN(30)))
			for range kind.size * kind.size * inputs {
				records[i] = append(records[i], byte(r.Uint32()))
			}
		}
		file := weightsReader(slices.Concat(records...))
		c := file.readConv(kind.size, inputs, kind.outputs)
		src, dst := randomTensor(r, width, height, inputs), randomTensor(r, kind.width, kind.height, channels)
		want := dst
		want.numbers = slices.Clone(dst.numbers)
		for y := range want.height {
			for i := range want.row(y) {
				x, output := i/channels, i%channels
				switch kind.size {
				case 3:
					want.row(y)[i] += literalOutput(records[output], src, 3, x-1, y-1)
				case 2:
					want.row(y)[i] += literalOutput(records[output], src, 2, 2*x, 2*y)
				case 1:
					want.row(y)[i] += literalOutput(records[(y%2*2+x%2)*channels+output], src, 1, x/2, y/2)
				}
			}
		}
		c.apply(t.Context(), dst, src, added)
		framed := (dst.width + 2) * channels
		for y := -1; y <= dst.height; y++ {
			if !slices.Equal(dst.from(-1, y)[:framed], want.from(-1, y)[:framed]) {
				t.Fatalf("size %d: row %d differs", kind.size, y)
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
