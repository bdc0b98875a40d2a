package ldpc

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// The format is pinned for every size class, shape and way of placing edges.
func TestGoldenCodewords(t *testing.T) {
	for _, c := range []struct {
		data, coded int
		want        uint32
	}{
		{0, 9, 0x6a1da30f},
		{1, 1, 0x9c066cd9},
		{5, 8, 0x388a8b73},
		{16, 41, 0x45c69e69},
		{60, 121, 0x1a25706e},
		{150, 301, 0xeedc7f74},
		{500, 700, 0x8226eabc},
		{1001, 2100, 0xab85a74f},
		{600, 4000, 0x8c99ca70},
		{4000, 4300, 0xa9c99152},
		{4000, 4500, 0xa0114b93},
		{30000, 30300, 0x08c4ea11},
		{250001, 370003, 0x5a68d5c0},
	} {
		code, err := New(c.data, c.coded)
		if err != nil {
			t.Fatal(err)
		}
		data := make([]byte, c.data)
		for i := range data {
			data[i] = byte(i % 251)
		}
		if got := crc32.ChecksumIEEE(code.Encode(data)); got != c.want {
			t.Errorf("{%d, %d, %#08x}, want %#08x", c.data, c.coded, got, c.want)
		}
	}
}

func TestBlockIsDataChecksumAndParity(t *testing.T) {
	for _, sizes := range [][2]int{{0, 6}, {1, 9}, {2, 10}, {7, 61}, {100, 110}, {301, 501}, {3000, 3400}} {
		l := newLink(t, sizes[0], sizes[1])
		block := bytes.Clone(l.coded)
		signal.Scramble(block)
		message := binary.LittleEndian.AppendUint32(bytes.Clone(l.data), crc32.ChecksumIEEE(l.data))
		if !bytes.HasPrefix(block, message) {
			t.Fatalf("%v: the block does not start with the data and its CRC", sizes)
		}

		g := l.graph()
		padding := make([]byte, g.messageColumns*columnBytes-len(message))
		word := slices.Concat(message, padding, block[len(message):])
		edges := g.edges
		for row, degree := range g.degrees {
			for check := range lanes {
				var sum byte
				for _, e := range edges[:degree] {
					bit := e.column()*lanes + (check+e.rotation())%lanes
					sum ^= word[bit/8] >> (7 - bit%8) & 1
				}
				if sum != 0 {
					t.Fatalf("%v: check %d of row %d fails", sizes, check, row)
				}
			}
			edges = edges[degree:]
		}
	}
}

func TestPiecesTileTheFile(t *testing.T) {
	for _, sizes := range [][2]int{{1, 0}, {maxBlockData + 1, 7}, {3*maxBlockData - 5, 9001}, {9*maxBlockData + 3, 50_001}, {5, 3 * maxBlockParity}} {
		l := newLayout(sizes[0], sizes[1])
		uses := make([]byte, sizes[0]+sizes[1])
		for i := range l.blocks {
			next := 0
			for inBlock, inFile := range l.block(i).pieces() {
				if inBlock != next {
					t.Fatalf("%v: block %d skips from %d to %d", sizes, i, next, inBlock)
				}
				next += inFile.Len()
				for at := inFile.From; at < inFile.To; at++ {
					uses[at]++
				}
			}
		}
		if once := bytes.Count(uses, []byte{1}); once != len(uses) {
			t.Errorf("%v: %d of %d bytes are used once", sizes, once, len(uses))
		}
	}
}

func TestGraphHasItsProfileAndLevelRows(t *testing.T) {
	for _, size := range [][2]int{{3, 1}, {40, 3}, {200, 100}, {3000, 30}, {3000, 1500}, {500, 4000}} {
		columns, rows := size[0], size[1]
		profile := degreeProfile(columns, rows)
		g := buildGraph(rows, profile)
		degrees := make([]int, g.columns())
		edges := g.edges
		for row, degree := range g.degrees {
			sorted := slices.Sorted(slices.Values(edges[:degree]))
			if len(slices.Compact(sorted)) != int(degree) {
				t.Errorf("%v: two edges of row %d cancel", size, row)
			}
			for _, e := range edges[:degree] {
				degrees[e.column()]++
			}
			edges = edges[degree:]
		}
		var want []int
		for _, class := range profile {
			want = append(want, slices.Repeat([]int{class.degree}, class.columns)...)
		}
		if got := slices.Sorted(slices.Values(degrees[:columns])); !slices.Equal(got, want) {
			t.Errorf("%v: the column degrees are not %v", size, profile)
		}
		if spread := slices.Max(g.degrees) - slices.Min(g.degrees); spread > 6 {
			t.Errorf("%v: row degrees differ by %d", size, spread)
		}
	}
}

func TestBeliefsCannotOverflow(t *testing.T) {
	for _, s := range shapes {
		if most := certain + s.heavy*maxMessage; most >= 1<<15 {
			t.Errorf("degree %d can sum to %d", s.heavy, most)
		}
	}
}
