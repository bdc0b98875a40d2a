package ldpc

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/imgmux/imgmux/internal/sys/mem"
)

const checksumBytes = crc32.Size

// codeword is one block in two forms: the bytes that are sent, and the
// graph's columns. The graph may be a few bytes larger than the block: message
// that the block lacks is zero, and parity that it lacks is not sent.
type codeword struct {
	graph        *graph
	dataBytes    int
	messageBytes int    // data and checksum
	bytes        []byte // data, checksum, parity
	columns      []uint16
	syndrome     []uint16
}

// reset sizes w for b and leaves its content undefined.
func (w *codeword) reset(g *graph, b block) {
	w.graph, w.dataBytes, w.messageBytes = g, b.data.Len(), b.data.Len()+b.sumBytes
	w.bytes = mem.Resize(w.bytes, b.size())
	w.columns = mem.Resize(w.columns, g.columns())
	w.syndrome = mem.Resize(w.syndrome, g.rows())
}

// addChecksum stores as much of the data's CRC as the block has room for.
func (w *codeword) addChecksum() {
	var sum [checksumBytes]byte
	binary.LittleEndian.PutUint32(sum[:], crc32.ChecksumIEEE(w.bytes[:w.dataBytes]))
	copy(w.bytes[w.dataBytes:w.messageBytes], sum[:])
}

// checksumError returns the bits in which the stored CRC differs from the data's.
func (w *codeword) checksumError() uint32 {
	sum := crc32.ChecksumIEEE(w.bytes[:w.dataBytes])
	var difference uint32
	for i, stored := range w.bytes[w.dataBytes:w.messageBytes] {
		difference |= uint32(stored^byte(sum>>(8*i))) << (8 * i)
	}
	return difference
}

// addParity fills in the parity bytes from the message bytes.
func (w *codeword) addParity() {
	w.bytesToColumns()
	w.graph.solveParity(w.syndrome, w.columns)
	unpack(w.bytes[w.messageBytes:], w.columns[w.graph.messageColumns:])
}

// failedChecks returns the weight of the columns' syndrome.
func (w *codeword) failedChecks() int {
	return w.graph.syndrome(w.syndrome, w.columns)
}

// unsentBytes returns how much of the graph's parity the block leaves out.
func (w *codeword) unsentBytes() int {
	return w.graph.rows()*columnBytes - (len(w.bytes) - w.messageBytes)
}

// firstBit returns the place among the graph's bits of byte i's first bit.
func (w *codeword) firstBit(i int) int {
	if i >= w.messageBytes {
		i += w.graph.messageColumns*columnBytes - w.messageBytes
	}
	return 8 * i
}

func (w *codeword) bytesToColumns() {
	pack(w.columns[:w.graph.messageColumns], w.bytes[:w.messageBytes])
	pack(w.columns[w.graph.messageColumns:], w.bytes[w.messageBytes:])
}

func (w *codeword) columnsToBytes() {
	unpack(w.bytes[:w.messageBytes], w.columns[:w.graph.messageColumns])
	unpack(w.bytes[w.messageBytes:], w.columns[w.graph.messageColumns:])
}

// pack reads bytes into columns and pads them with zeros.
func pack(columns []uint16, bytes []byte) {
	whole := len(bytes) / 2
	for i := range columns[:whole] {
		columns[i] = binary.BigEndian.Uint16(bytes[2*i:])
	}
	clear(columns[whole:])
	if len(bytes)%2 == 1 {
		columns[whole] = uint16(bytes[2*whole]) << 8
	}
}

// unpack fills bytes from the start of columns.
func unpack(bytes []byte, columns []uint16) {
	whole := len(bytes) / 2
	for i, column := range columns[:whole] {
		binary.BigEndian.PutUint16(bytes[2*i:], column)
	}
	if len(bytes)%2 == 1 {
		bytes[2*whole] = byte(columns[whole] >> 8)
	}
}
