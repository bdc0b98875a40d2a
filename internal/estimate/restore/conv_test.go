package restore

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/estimate/conv"
)

func randomTensor(r *rand.Rand, width, height, channels int) (t tensor) {
	t.reshape(width, height, channels)
	for y := range height {
		for i := range t.row(y) {
			t.row(y)[i] = int16(r.IntN(2000) - 1000)
		}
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
	return int16(math.Floor(sum/(1<<13) + 0.5))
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
		file := conv.Weights(slices.Concat(records...))
		c := layer{file.Next(kind.size, kind.size, inputs, kind.outputs)}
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
		c.apply(t.Context(), dst, src, conv.Added)
		framed := (dst.width + 2) * channels
		for y := -1; y <= dst.height; y++ {
			if !slices.Equal(dst.from(-1, y)[:framed], want.from(-1, y)[:framed]) {
				t.Fatalf("size %d: row %d differs", kind.size, y)
			}
		}
	}
}
