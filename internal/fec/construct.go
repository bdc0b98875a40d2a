package fec

import "math/bits"

const (
	rowTries     = 8       // rows drawn for an edge before the best of them is taken
	lightDegree  = 3       // columns up to this degree make the low-weight codewords
	maxReach     = 4       // see builder.reach
	chainGap     = 16      // edges of a column with equal rotation keep this many rows apart
	maxPairSlots = 1 << 19 // larger graphs share slots, which only forbids a little more
	allRotations = 1<<lanes - 1
)

// random is a 64-bit linear congruential generator with Knuth's constants.
// It is part of the format.
type random uint64

// below returns a number in [0, n).
func (r *random) below(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(uint64(*r>>32) * uint64(n) >> 32)
}

// pairTable holds, for two rows, a set of differences of rotation. Two columns
// that join the same rows with the same difference close a cycle of length 4.
type pairTable struct {
	rows  uint32
	slots []uint16
}

func newPairTable(rows int) pairTable {
	return pairTable{uint32(rows), make([]uint16, min(int64(rows)*int64(rows), maxPairSlots))}
}

func (t pairTable) slot(low, high int) *uint16 {
	return &t.slots[(uint32(low)*t.rows+uint32(high))%maxPairSlots]
}

func (t pairTable) add(a, b socket) {
	if a.row <= b.row {
		*t.slot(a.row, b.row) |= 1 << ((b.rotation - a.rotation) & (lanes - 1))
	}
	if a.row >= b.row {
		*t.slot(b.row, a.row) |= 1 << ((a.rotation - b.rotation) & (lanes - 1))
	}
}

// taken returns the rotations in row that would repeat a pair together with a.
func (t pairTable) taken(a socket, row int) uint16 {
	if a.row <= row {
		return bits.RotateLeft16(*t.slot(a.row, row), a.rotation)
	}
	return bits.RotateLeft16(bits.Reverse16(*t.slot(row, a.row)), a.rotation+1)
}

// builder places edges greedily at random, keeping rows level and cycles long.
type builder struct {
	random
	rows  int
	bag   []int     // rows whose turn it is to get an edge
	pairs pairTable // of all columns
	// near also holds the pairs within reach steps along the parity chain from
	// those of light columns: two columns so close would make a light codeword.
	near  pairTable
	reach int

	edges    []edge
	edgeRows []int32
}

// buildGraph makes the graph with the given rows and data columns. The classes
// must come in order of rising degree.
func buildGraph(rows int, profile []degreeClass) *graph {
	var columns, edges, light int
	for _, class := range profile {
		columns += class.columns
		edges += class.columns * class.degree
		if class.degree <= lightDegree {
			light += class.columns
		}
	}
	if rows == 0 {
		return &graph{dataColumns: columns}
	}
	b := builder{rows: rows, pairs: newPairTable(rows), reach: chooseReach(light, rows)}
	if b.reach > 0 {
		b.near = newPairTable(rows)
	}
	b.edges = make([]edge, 0, edges+2*rows+1)
	b.edgeRows = make([]int32, 0, cap(b.edges))
	b.addParityColumns(columns)
	order := b.permutation(columns)
	for _, class := range profile {
		sockets := make([]socket, class.degree)
		for _, column := range order[:class.columns] {
			b.addDataColumn(column, sockets)
		}
		order = order[class.columns:]
	}
	return b.sortByRow(columns)
}

// chooseReach returns the largest reach that fills at most half of the near table.
func chooseReach(lightColumns, rows int) int {
	if lightColumns > 4096 {
		return 0 // in so long a code light codewords are too rare to matter
	}
	room := min(int64(rows)*int64(rows)/2, maxPairSlots) * lanes / 2
	reach := maxReach
	for reach > 0 && int64(3*lightColumns*(2*reach*(reach+1)+1)) > room {
		reach--
	}
	return reach
}

func (b *builder) permutation(n int) []int {
	order := make([]int, n)
	for i := range order {
		j := b.below(i + 1)
		order[i] = order[j]
		order[j] = i
	}
	return order
}

func (b *builder) addParityColumns(firstColumn int) {
	first := firstParitySockets(b.rows)
	for i, s := range first {
		b.connect(firstColumn, s, first[:i], b.reach > 0)
	}
	for row := 1; row < b.rows; row++ {
		above := socket{row: row - 1}
		b.connect(firstColumn+row, above, nil, false)
		b.connect(firstColumn+row, socket{row: row}, []socket{above}, false)
	}
}

func (b *builder) addDataColumn(column int, sockets []socket) {
	light := len(sockets) <= lightDegree && b.reach > 0
	for i := range sockets {
		sockets[i] = b.chooseSocket(sockets[:i], light)
		b.connect(column, sockets[i], sockets[:i], light)
	}
}

// chooseSocket finds the next edge of a column that has the earlier ones.
func (b *builder) chooseSocket(earlier []socket, light bool) socket {
	if len(b.bag) < min(b.rows, rowTries) {
		for row := range b.rows {
			b.bag = append(b.bag, row)
		}
	}
	var best int
	var bestFree uint16
	bestFlaw := unusable
	for try := 0; try < rowTries && bestFlaw != flawless; try++ {
		i := b.below(len(b.bag))
		if free, flaw := b.freeRotations(b.bag[i], earlier, light); flaw < bestFlaw {
			best, bestFree, bestFlaw = i, free, flaw
		}
	}
	row := b.bag[best]
	b.bag[best] = b.bag[len(b.bag)-1]
	b.bag = b.bag[:len(b.bag)-1]

	// The first free rotation at or after a random one.
	start := b.below(lanes)
	skip := bits.TrailingZeros16(bits.RotateLeft16(bestFree, -start))
	return socket{row, (start + skip) % lanes}
}

// flaw ranks what is wrong with a place for an edge.
type flaw int

const (
	flawless flaw = iota
	nearLightColumn
	repeatedRow
	fourCycle
	unusable
)

// freeRotations returns the best rotations for an edge in row, and their flaw.
func (b *builder) freeRotations(row int, earlier []socket, light bool) (uint16, flaw) {
	var cancelling, cycles, near uint16
	for _, s := range earlier {
		cycles |= b.pairs.taken(s, row)
		if light {
			near |= b.near.taken(s, row)
		}
		if gap := abs(s.row - row); gap == 0 {
			cancelling |= 1 << s.rotation
			cycles |= bits.RotateLeft16(1|1<<(lanes/2), s.rotation)
		} else if gap < chainGap {
			near |= 1 << s.rotation
		}
	}
	switch {
	case cycles == allRotations:
		return ^cancelling, fourCycle
	case cancelling != 0:
		return ^cycles, repeatedRow
	case cycles|near == allRotations:
		return ^cycles, nearLightColumn
	}
	return ^(cycles | near), flawless
}

func (b *builder) connect(column int, s socket, earlier []socket, light bool) {
	b.edges = append(b.edges, newEdge(column, s.rotation))
	b.edgeRows = append(b.edgeRows, int32(s.row))
	for _, other := range earlier {
		b.pairs.add(other, s)
		if light {
			b.addNearPairs(other, s)
		}
	}
}

func (b *builder) addNearPairs(s, t socket) {
	for i := max(s.row-b.reach, 0); i <= min(s.row+b.reach, b.rows-1); i++ {
		left := b.reach - abs(i-s.row)
		for j := max(t.row-left, 0); j <= min(t.row+left, b.rows-1); j++ {
			b.near.add(socket{i, s.rotation}, socket{j, t.rotation})
		}
	}
}

func (b *builder) sortByRow(dataColumns int) *graph {
	g := &graph{dataColumns: dataColumns, edges: make([]edge, len(b.edges)), degrees: make([]int32, b.rows)}
	for _, row := range b.edgeRows {
		g.degrees[row]++
	}
	next := make([]int32, b.rows+1)
	for row, degree := range g.degrees {
		next[row+1] = next[row] + degree
		g.maxDegree = max(g.maxDegree, int(degree))
	}
	for i, row := range b.edgeRows {
		g.edges[next[row]] = b.edges[i]
		next[row]++
	}
	return g
}

func abs(x int) int { return max(x, -x) }
