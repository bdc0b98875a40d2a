package ldpc

import (
	"math/bits"

	"github.com/imgmux/imgmux/internal/sys/num"
)

// The parity-check matrix is made of 16×16 circulants. A column is two bytes
// of a block, a row is 16 checks, and one vector register holds either.
const (
	lanes       = 16
	columnBytes = lanes / 8
)

// edge joins a row to a column: check i of the row covers bit
// (i + rotation) mod 16 of the column, counted from the most significant.
type edge uint32

func newEdge(column, rotation int) edge { return edge(column*lanes + rotation) }
func (e edge) column() int              { return int(e / lanes) }
func (e edge) rotation() int            { return int(e % lanes) }

// graph is a quasi-cyclic parity-check matrix. The message columns come first. The parity
// columns are dual-diagonal: a chain of one link of degree 3, then links of degree 2.
type graph struct {
	messageColumns int
	edges          []edge  // row after row
	degrees        []int32 // edges in each row
	maxDegree      int
	chain          []int32 // the column of each link
}

func (g *graph) rows() int           { return len(g.degrees) }
func (g *graph) columns() int        { return g.messageColumns + g.rows() }
func (g *graph) meanDegree() float64 { return float64(len(g.edges)) / float64(g.rows()) }

// socket is an edge as its column sees it.
type socket struct{ row, rotation int }

// transpose returns the edges of each column, with a row in the place of the column.
func (g *graph) transpose() [][]edge {
	byColumn, edges := make([][]edge, g.columns()), g.edges
	for row, degree := range g.degrees {
		for _, e := range edges[:degree] {
			byColumn[e.column()] = append(byColumn[e.column()], newEdge(row, e.rotation()))
		}
		edges = edges[degree:]
	}
	return byColumn
}

// firstParitySockets are the edges of the parity column that closes the chain.
func firstParitySockets(rows int) [3]socket {
	return [3]socket{{0, 0}, {rows / 2, 1}, {rows - 1, 3}}
}

// spreadChain sends neighbouring links far apart, so that a dropout weakens
// many rows a little and leaves no column without checks.
func spreadChain(firstColumn, rows int) []int32 {
	stride := num.NextCoprime(rows*382/1000, rows)
	chain := make([]int32, rows)
	for i, link := 0, 0; i < rows; i, link = i+1, (link+stride)%rows {
		chain[link] = int32(firstColumn + i)
	}
	return chain
}

// syndrome stores the value of every check in dst and returns how many fail.
func (g *graph) syndrome(dst, columns []uint16) (weight int) {
	edges := g.edges
	for row, degree := range g.degrees {
		var sum uint16
		for _, e := range edges[:degree] {
			sum ^= bits.RotateLeft16(columns[e.column()], e.rotation())
		}
		edges = edges[degree:]
		dst[row] = sum
		weight += bits.OnesCount16(sum)
	}
	return weight
}

// solveParity sets the parity columns so that every check holds. It overwrites syndrome.
func (g *graph) solveParity(syndrome, columns []uint16) {
	parity := columns[g.messageColumns:]
	if len(parity) == 0 {
		return
	}
	clear(parity)
	g.syndrome(syndrome, columns)

	// The chain cancels in the sum of all rows, which leaves f·first for
	// f = 1 + x + x³. Modulo x¹⁶ + 1, f¹⁶ is 1, so f¹⁵ undoes f.
	var first uint16
	for _, sum := range syndrome {
		first ^= sum
	}
	for range lanes - 1 {
		first ^= bits.RotateLeft16(first, 1) ^ bits.RotateLeft16(first, 3)
	}
	columns[g.chain[0]] = first
	for _, s := range firstParitySockets(g.rows()) {
		syndrome[s.row] ^= bits.RotateLeft16(first, s.rotation)
	}
	var link uint16
	for row, column := range g.chain[1:] {
		link ^= syndrome[row]
		columns[column] = link
	}
}
