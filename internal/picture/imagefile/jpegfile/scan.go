package jpegfile

import (
	"bufio"
	"errors"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/num"
)

// A scan codes a spectral band and a bit range of one or more components (T.81, Annexes F and G).
type scan struct {
	bitReader
	parts       []scanPart
	progressive bool
	first, last int  // the spectral selection, Ss and Se
	shift       int  // the point transform, Al
	refines     bool // successive approximation: Ah is not 0
	// across and down count the MCUs (minimum coded units) of the picture.
	across, down int
	// eobRun is EOBRUN of G.1.2.2: how many more blocks have no new coefficient.
	eobRun int
}

type scanPart struct {
	*component
	dc, ac      *huffman
	mcuH, mcuV  int // its blocks in an MCU
	predictedDC int
}

func (d *decoder) newScan(body []byte) (*scan, error) {
	impossible := errors.New("a scan header is impossible")
	if len(body) < 6 || body[0] > 4 || len(body) != 4+2*int(body[0]) {
		return nil, impossible
	}
	s := &scan{progressive: d.progressive, last: 63, across: num.CeilDiv(d.Width, 8*d.maxH), down: num.CeilDiv(d.Height, 8*d.maxV)}
	if tail := body[len(body)-3:]; d.progressive {
		s.first, s.last, s.refines, s.shift = int(tail[0]), int(tail[1]), tail[2]>>4 != 0, int(tail[2]&15)
		if s.first > s.last || s.last > 63 || s.first == 0 && s.last != 0 {
			return nil, impossible
		}
	}
	for fields := range slices.Chunk(body[1:len(body)-3], 2) {
		// Some encoders give all components one number, and mean them in order.
		i := slices.IndexFunc(d.components, func(c *component) bool {
			return c.id == fields[0] && !slices.ContainsFunc(s.parts, func(p scanPart) bool { return p.component == c })
		})
		if i < 0 {
			return nil, impossible
		}
		c := d.components[i]
		p := scanPart{component: c, dc: d.codes[0][fields[1]>>4&3], ac: d.codes[1][fields[1]&3], mcuH: c.h, mcuV: c.v}
		if c.quant == nil {
			c.quant = d.quant[c.tableIndex]
		}
		if c.quant == nil || p.dc == nil && s.first == 0 && !s.refines || p.ac == nil && s.last > 0 {
			return nil, errors.New("a table is missing")
		}
		if body[0] == 1 { // alone, a component comes block by block
			p.mcuH, p.mcuV, s.across, s.down = 1, 1, num.CeilDiv(c.width, 8), num.CeilDiv(c.height, 8)
		}
		s.parts = append(s.parts, p)
	}
	return s, nil
}

// readScan gives up a restart interval at its first fault, and goes on with the next.
func (d *decoder) readScan(body []byte, r *bufio.Reader) error {
	s, err := d.newScan(body)
	if err != nil {
		return err
	}
	d.scans++
	mcus, interval := s.across*s.down, d.interval
	if interval == 0 {
		interval = mcus
	}
	for index := 0; index*interval < mcus; {
		mcu := index * interval
		s.restart(r)
		for end := min(mcu+interval, mcus); mcu < end && s.readMCU(mcu); {
			mcu++
		}
		resume := mcus
		if marker, err := nextMarker(r); err == nil && isRestart(marker) && d.interval > 0 {
			_, _ = r.Discard(2)
			// Markers count modulo 8, which shows if a few were lost.
			index += 1 + (int(marker-markerRST0)-index)&7
			resume = min(index*interval, mcus)
		}
		if mcu < resume {
			d.markLost(s, mcu, resume)
		}
		if resume == mcus {
			break
		}
	}
	for _, p := range s.parts {
		for k := s.first; k <= s.last; k++ {
			p.complete[k] = s.shift == 0
		}
	}
	return nil
}

// markLost records that the MCUs from first up to end did not come.
func (d *decoder) markLost(s *scan, first, end int) {
	if s.err == errCorrupt || end < s.across*s.down {
		d.damaged = true
	} else {
		d.cut = true
	}
	if d.scans == 1 {
		p := s.parts[0]
		rowOf := func(mcuRow int) int { return min(mcuRow*8*p.mcuV*d.maxV/p.v, d.Height) }
		for y := rowOf(first / s.across); y < rowOf(num.CeilDiv(end, s.across)); y++ {
			d.lostRows[y] = true
		}
	}
}

func (s *scan) restart(r *bufio.Reader) {
	s.bitReader, s.eobRun = bitReader{r: r}, 0
	for i := range s.parts {
		s.parts[i].predictedDC = 0
	}
}

// readMCU reports whether the MCU came whole. A block that did not is left as it was.
func (s *scan) readMCU(mcu int) bool {
	x, y := mcu%s.across, mcu/s.across
	for i := range s.parts {
		p := &s.parts[i]
		for j := range p.mcuH * p.mcuV {
			stored := &p.blocks[(y*p.mcuV+j/p.mcuH)*p.stride+x*p.mcuH+j%p.mcuH]
			b := *stored
			if s.readBlock(p, &b); s.err != nil {
				return false
			}
			*stored = b
		}
	}
	return true
}

func (s *scan) readBlock(p *scanPart, b *block) {
	switch {
	case s.refines && s.first == 0:
		b[0] |= int16(s.bit() << s.shift)
	case s.refines:
		s.refineAC(p.ac, b)
	case s.first == 0:
		_, size := s.symbol(p.dc)
		p.predictedDC += s.receiveExtend(size)
		b[0] = int16(p.predictedDC << s.shift)
		s.readAC(p.ac, b)
	case s.eobRun > 0:
		s.eobRun--
	default:
		s.readAC(p.ac, b)
	}
}

// zrlRun with a size of 0 is ZRL, 16 zeros. A shorter run with that size is EOB.
const zrlRun = 15

func (s *scan) readAC(code *huffman, b *block) {
	for k := max(s.first, 1); k <= s.last; k++ {
		run, size := s.symbol(code)
		if size == 0 && run < zrlRun {
			if s.progressive {
				s.eobRun = 1<<run + s.bits(run) - 1
			}
			return
		}
		if k += run; k <= s.last {
			b[k] = int16(s.receiveExtend(size) << s.shift)
		} else if size > 0 {
			s.fail(errCorrupt)
		}
	}
}

// refineAC reads one more bit of each coefficient (T.81, G.1.2.3).
func (s *scan) refineAC(code *huffman, b *block) {
	k := s.first
	for ; k <= s.last && s.eobRun == 0; k++ {
		run, size := s.symbol(code)
		if size == 0 && run < zrlRun {
			s.eobRun = 1<<run + s.bits(run)
			break
		}
		value := s.receiveExtend(min(size, 1)) << s.shift
		if k = s.refineUntilZero(b, k, run); k <= s.last && size <= 1 {
			b[k] = int16(value)
		} else if size > 0 {
			s.fail(errCorrupt)
		}
	}
	if s.eobRun > 0 {
		s.refineUntilZero(b, k, len(b))
		s.eobRun--
	}
}

// refineUntilZero passes that many zeros from k on, refines the coefficients
// between them, and returns the place of the next zero.
func (s *scan) refineUntilZero(b *block, k, zeros int) int {
	for ; k <= s.last; k++ {
		switch {
		case b[k] > 0:
			b[k] += int16(s.bit() << s.shift)
		case b[k] < 0:
			b[k] -= int16(s.bit() << s.shift)
		case zeros == 0:
			return k
		default:
			zeros--
		}
	}
	return k
}
