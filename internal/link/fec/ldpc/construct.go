package ldpc

import "math/bits"

const (
	rowTries    = 8 // rows drawn for an edge before the best of them is taken
	lightDegree = 3 // columns of this degree or one more make the low-weight codewords

	// Short cycles are avoided up to this degree, or up to this many columns.
	carefulDegree  = 5
	carefulColumns = 1024
)

// random is a 64-bit linear congruential generator with Knuth's constants.
// It is part of the format.
type random uint64

// below returns a number in [0, n).
func (r *random) below(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(uint64(*r>>32) * uint64(n) >> 32)
}

// builder places edges greedily at random, as progressive edge growth does, keeping the
// row degrees equal and avoiding short cycles.
type builder struct {
	random
	rows  int
	bag   []int     // rows whose turn it is to get an edge
	used  []uint16  // by row, the rotations of the column being scattered
	pairs pairTable // of all columns
	// near also holds the pairs within reach steps along the parity chain from
	// those of light columns: two columns so close would make a light codeword.
	near  pairTable
	reach int

	edges    []edge
	edgeRows []int32
}

// buildGraph makes the graph with the given rows and message columns. The classes
// must come in order of rising degree.
func buildGraph(rows int, profile []degreeClass) *graph {
	var columns, edges, lightPairs int
	for _, class := range profile {
		columns += class.columns
		edges += class.columns * class.degree
		if class.degree <= lightDegree+1 {
			lightPairs += class.columns * class.degree * (class.degree - 1) / 2
		}
	}
	if rows == 0 {
		return &graph{messageColumns: columns}
	}
	b := builder{rows: rows, used: make([]uint16, rows), pairs: newPairTable(rows), reach: chooseReach(lightPairs, rows)}
	if b.reach > 0 {
		b.near = newPairTable(rows)
	}
	b.edges = make([]edge, 0, edges+2*rows+1)
	b.edgeRows = make([]int32, 0, cap(b.edges))
	chain := spreadChain(columns, rows)
	b.addParityColumns(chain)
	order := b.permutation(columns)
	for _, class := range profile {
		sockets := make([]socket, class.degree)
		for _, column := range order[:class.columns] {
			if class.degree <= carefulDegree || columns <= carefulColumns {
				b.addMessageColumn(column, sockets)
			} else {
				b.scatterColumn(column, sockets)
			}
		}
		order = order[class.columns:]
	}
	g := b.sortByRow()
	g.messageColumns, g.chain = columns, chain
	return g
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

func (b *builder) addParityColumns(chain []int32) {
	first := firstParitySockets(b.rows)
	for i, s := range first {
		b.connect(int(chain[0]), s, first[:i], b.reach > 0)
	}
	for row := 1; row < b.rows; row++ {
		above := socket{row: row - 1}
		b.connect(int(chain[row]), above, nil, false)
		b.connect(int(chain[row]), socket{row: row}, []socket{above}, false)
	}
}

func (b *builder) addMessageColumn(column int, sockets []socket) {
	light := len(sockets) <= lightDegree+1 && b.reach > 0
	for i := range sockets {
		sockets[i] = b.chooseSocket(sockets[:i], light)
		b.connect(column, sockets[i], sockets[:i], light)
	}
}

// scatterColumn places edges with no regard for cycles, which do little harm
// to the heavier columns of a long code. It only keeps them from cancelling.
func (b *builder) scatterColumn(column int, sockets []socket) {
	for i := range sockets {
		b.refillBag()
		row := b.takeRow(b.below(len(b.bag)))
		sockets[i] = socket{row, b.pickRotation(^b.used[row])}
		b.used[row] |= 1 << sockets[i].rotation
		b.connect(column, sockets[i], nil, false)
	}
	for _, s := range sockets {
		b.used[s.row] = 0
	}
}

func (b *builder) refillBag() {
	if len(b.bag) < min(b.rows, rowTries) {
		for row := range b.rows {
			b.bag = append(b.bag, row)
		}
	}
}

func (b *builder) takeRow(i int) int {
	row := b.bag[i]
	b.bag[i] = b.bag[len(b.bag)-1]
	b.bag = b.bag[:len(b.bag)-1]
	return row
}

// pickRotation returns the first free rotation at or after a random one.
func (b *builder) pickRotation(free uint16) int {
	start := b.below(lanes)
	return (start + bits.TrailingZeros16(bits.RotateLeft16(free, -start))) % lanes
}

// chooseSocket finds the next edge of a column that has the earlier ones.
func (b *builder) chooseSocket(earlier []socket, light bool) socket {
	b.refillBag()
	var best int
	var bestFree uint16
	bestFlaw := unusable
	for try := 0; try < rowTries && bestFlaw != flawless; try++ {
		i := b.below(len(b.bag))
		if free, flaw := b.freeRotations(b.bag[i], earlier, light); flaw < bestFlaw {
			best, bestFree, bestFlaw = i, free, flaw
		}
	}
	return socket{b.takeRow(best), b.pickRotation(bestFree)}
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

func (b *builder) sortByRow() *graph {
	g := &graph{edges: make([]edge, len(b.edges)), degrees: make([]int32, b.rows)}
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
