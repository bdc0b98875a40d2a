package ldpc

import (
	"iter"
	"math"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/sys/num"
)

const (
	maxCodedBytes  = math.MaxInt32
	maxBlockData   = 48 << 10  // bytes; longer blocks gain little and leave the cache
	maxBlockParity = 384 << 10 // bytes; reached only below any rate that DataBytes gives
	groupBlocks    = 4         // blocks interleaved with each other
	pieceBytes     = 32        // unit of interleaving: most bursts stay whole, so they can be found
)

// layout cuts a transmission into blocks of nearly equal size.
type layout struct {
	dataBytes   int
	parityBytes int // checksums included
	blocks      int
	sumBytes    int // of checksum in each block
}

func newLayout(dataBytes, parityBytes int) layout {
	blocks := max(num.CeilDiv(dataBytes, maxBlockData), num.CeilDiv(parityBytes, maxBlockParity))
	return layout{dataBytes, parityBytes, blocks, min(parityBytes/max(blocks, 1), checksumBytes)}
}

// graphSize returns the message columns and the rows that the largest block needs.
func (l layout) graphSize() (columns, rows int) {
	message := num.CeilDiv(l.dataBytes, l.blocks) + l.sumBytes
	parity := num.CeilDiv(l.parityBytes, l.blocks) - l.sumBytes
	return num.CeilDiv(message, columnBytes), num.CeilDiv(parity, columnBytes)
}

// block says where one codeword lies in the data and in the file.
type block struct {
	data        signal.Span
	sumBytes    int
	parityBytes int // after the checksum

	firstPiece int // file offset
	stride     int // from one piece to the next
	rounds     int // number of whole pieces
	tail       int // file offset of what follows them
}

func (b block) size() int { return b.data.Len() + b.sumBytes + b.parityBytes }

func (l layout) block(i int) block {
	b := block{
		data:        signal.Span{From: l.share(l.dataBytes, i), To: l.share(l.dataBytes, i+1)},
		sumBytes:    l.sumBytes,
		parityBytes: l.share(l.parityBytes, i+1) - l.share(l.parityBytes, i) - l.sumBytes,
	}
	first, end := l.group(i)
	if end-first > 1 {
		b.rounds = (l.dataBytes/l.blocks + l.parityBytes/l.blocks) / pieceBytes
	}
	b.firstPiece = l.bytesBefore(first) + (i-first)*pieceBytes
	b.stride = (end - first) * pieceBytes
	b.tail = l.bytesBefore(i) + (end-i)*b.rounds*pieceBytes
	return b
}

// group returns the range of blocks that block i is interleaved with.
func (l layout) group(i int) (first, end int) {
	if l.parityBytes == l.sumBytes*l.blocks {
		return i, i + 1 // spreading damage that nothing corrects would only harm
	}
	groups := num.CeilDiv(l.blocks, groupBlocks)
	g := ((i+1)*groups - 1) / l.blocks
	return g * l.blocks / groups, (g + 1) * l.blocks / groups
}

// share returns how much of total the blocks before block i take.
func (l layout) share(total, i int) int {
	return int(int64(total) * int64(i) / int64(l.blocks))
}

func (l layout) bytesBefore(i int) int {
	return l.share(l.dataBytes, i) + l.share(l.parityBytes, i)
}

// pieces yields each piece's offset in the block and its place in the file, both rising.
func (b block) pieces() iter.Seq2[int, signal.Span] {
	return func(yield func(int, signal.Span) bool) {
		for round := range b.rounds {
			from := b.firstPiece + round*b.stride
			if !yield(round*pieceBytes, signal.Span{From: from, To: from + pieceBytes}) {
				return
			}
		}
		done := b.rounds * pieceBytes
		yield(done, signal.Span{From: b.tail, To: b.tail + (b.size() - done)})
	}
}
