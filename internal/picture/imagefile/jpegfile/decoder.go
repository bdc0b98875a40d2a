package jpegfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"image/jpeg"
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/num"
)

// A block has the coefficients of 8×8 samples, in zigzag order.
type block [64]int16

type component struct {
	id, tableIndex byte
	h, v           int // blocks in an MCU, across and down
	width, height  int // in samples
	stride         int // in blocks
	blocks         []block
	quant          *[64]uint16
	// complete marks the coefficients whose last bit some scan has brought.
	complete [64]bool
}

// A decoder gathers the coefficients of a sequential or progressive frame.
type decoder struct {
	Header
	components []*component
	maxH, maxV int
	quant      [4]*[64]uint16
	codes      [2][4]*huffman // for DC and for AC
	interval   int            // MCUs from one restart marker to the next

	scans int
	// lostRows marks the rows that the first scan did not bring whole.
	lostRows []bool
	// cut and damaged say that some scan ended early, or made no sense.
	cut, damaged bool
}

func newDecoder(h Header) (*decoder, error) {
	d := &decoder{Header: h, lostRows: make([]bool, h.Height)}
	for fields := range slices.Chunk(h.frame[6:], 3) {
		c := &component{id: fields[0], h: int(fields[1] >> 4), v: int(fields[1] & 15), tableIndex: fields[2]}
		if min(c.h, c.v, h.Width, h.Height) < 1 || max(c.h, c.v) > 4 || c.tableIndex > 3 {
			return nil, errors.New("its frame header is impossible")
		}
		d.components, d.maxH, d.maxV = append(d.components, c), max(d.maxH, c.h), max(d.maxV, c.v)
	}
	for _, c := range d.components {
		c.width, c.height = num.CeilDiv(h.Width*c.h, d.maxH), num.CeilDiv(h.Height*c.v, d.maxV)
		c.stride = num.CeilDiv(h.Width, 8*d.maxH) * c.h
		c.blocks = make([]block, c.stride*num.CeilDiv(h.Height, 8*d.maxV)*c.v)
	}
	return d, nil
}

// read takes all that it can, and fails only if that is not a single row.
func (d *decoder) read(r *bufio.Reader) (loss string, err error) {
	// A scan of a few bytes can take a pass over the whole picture. Encoders write about ten.
	const mostScans = 256
	for err == nil {
		var marker byte
		var body []byte
		switch marker, body, err = nextSegment(r); {
		case err != nil:
		case marker == markerDQT:
			err = d.readDQT(body)
		case marker == markerDHT:
			err = d.readDHT(body)
		case marker == markerDRI && len(body) == 2:
			d.interval = int(binary.BigEndian.Uint16(body))
		case marker == markerSOS && d.scans == mostScans:
			return "", jpeg.UnsupportedError(fmt.Sprintf("more than %d scans", mostScans))
		case marker == markerSOS:
			err = d.readScan(body, r)
		}
	}
	if d.scans == 0 {
		return "", err
	}
	d.damaged = d.damaged || err != io.EOF && err != io.ErrUnexpectedEOF
	return d.describeLoss()
}

func (d *decoder) describeLoss() (string, error) {
	rows := 0
	for _, lost := range d.lostRows {
		if !lost {
			rows++
		}
	}
	fault := "cut short"
	if d.damaged {
		fault = "damaged"
	}
	incomplete := slices.ContainsFunc(d.components, func(c *component) bool { return slices.Contains(c.complete[:], false) })
	switch {
	case rows == 0 && d.damaged:
		return "", errors.New("not one row of it can be read")
	case rows == 0:
		return "", io.ErrUnexpectedEOF
	case rows < d.Height:
		return fmt.Sprintf("the file is %s: %d of its %d rows are kept, and what is missing is grey", fault, rows, d.Height), nil
	case d.cut || d.damaged || incomplete:
		return fmt.Sprintf("the file is %s: every row is kept, but some detail or colour is missing", fault), nil
	}
	return "", nil
}

func (d *decoder) readDQT(body []byte) error {
	for len(body) > 0 {
		index, stepBytes := body[0]&15, 1+int(body[0]>>4)
		if index > 3 || stepBytes > 2 || len(body) <= 64*stepBytes {
			return errors.New("a quantization table is impossible")
		}
		quant := new([64]uint16)
		for i, b := range body[1:][:64*stepBytes] {
			quant[i/stepBytes] = quant[i/stepBytes]<<8 | uint16(b)
		}
		d.quant[index], body = quant, body[1+64*stepBytes:]
	}
	return nil
}

func (d *decoder) readDHT(body []byte) error {
	impossible := errors.New("a Huffman table is impossible")
	for len(body) > 0 {
		class, index := body[0]>>4, body[0]&15
		if class > 1 || index > 3 || len(body) < 17 {
			return impossible
		}
		code, symbols := &huffman{counts: [16]byte(body[1:])}, 0
		for _, count := range code.counts {
			symbols += int(count)
		}
		if len(body) < 17+symbols {
			return impossible
		}
		code.symbols, body = body[17:17+symbols], body[17+symbols:]
		d.codes[class][index] = code
	}
	return nil
}
