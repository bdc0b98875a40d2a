package jpegfile

import (
	"bufio"
	"errors"
	"slices"

	"github.com/imgmux/imgmux/internal/sys/num"
)

// A scan brings some bits of some coefficients of some components (T.81, Annexes F and G).
type scan struct {
	bitReader
	parts       []scanPart
	progressive bool
	first, last int  // coefficients
	shift       int  // of the lowest bit
	refines     bool // an earlier scan brought the higher bits
	// across and down count the units (MCUs) of the picture.
	across, down int
	// emptyBlocks is how many more blocks have no new coefficient.
	emptyBlocks int
}

type scanPart struct {
	*component
	dc, ac      *huffman
	unitH       int
	unitV       int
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
		p := scanPart{component: c, dc: d.codes[0][fields[1]>>4&3], ac: d.codes[1][fields[1]&3], unitH: c.h, unitV: c.v}
		if c.steps == nil {
			c.steps = d.steps[c.tableIndex]
		}
		if c.steps == nil || p.dc == nil && s.first == 0 && !s.refines || p.ac == nil && s.last > 0 {
			return nil, errors.New("a table is missing")
		}
		if body[0] == 1 { // alone, a component comes block by block
			p.unitH, p.unitV, s.across, s.down = 1, 1, num.CeilDiv(c.width, 8), num.CeilDiv(c.height, 8)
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
	units, interval := s.across*s.down, d.interval
	if interval == 0 {
		interval = units
	}
	for index := 0; index*interval < units; {
		unit := index * interval
		s.restart(r)
		for end := min(unit+interval, units); unit < end && s.readUnit(unit); {
			unit++
		}
		resume := units
		if marker, err := nextMarker(r); err == nil && isRestart(marker) && d.interval > 0 {
			_, _ = r.Discard(2)
			// Markers count modulo 8, which shows if a few were lost.
			index += 1 + (int(marker-markerRST0)-index)&7
			resume = min(index*interval, units)
		}
		if unit < resume {
			d.lose(s, unit, resume)
		}
		if resume == units {
			break
		}
	}
	for _, p := range s.parts {
		for k := s.first; k <= s.last; k++ {
			p.exact[k] = s.shift == 0
		}
	}
	return nil
}

// lose records that the units from first up to end did not come.
func (d *decoder) lose(s *scan, first, end int) {
	if s.err == errNonsense || end < s.across*s.down {
		d.damaged = true
	} else {
		d.cut = true
	}
	if d.scans == 1 {
		p := s.parts[0]
		rowOf := func(unitRow int) int { return min(unitRow*8*p.unitV*d.maxV/p.v, d.Height) }
		for y := rowOf(first / s.across); y < rowOf(num.CeilDiv(end, s.across)); y++ {
			d.lostRows[y] = true
		}
	}
}

func (s *scan) restart(r *bufio.Reader) {
	s.bitReader, s.emptyBlocks = bitReader{r: r}, 0
	for i := range s.parts {
		s.parts[i].predictedDC = 0
	}
}

// readUnit reports whether the unit came whole. A block that did not is left as it was.
func (s *scan) readUnit(unit int) bool {
	x, y := unit%s.across, unit/s.across
	for i := range s.parts {
		p := &s.parts[i]
		for j := range p.unitH * p.unitV {
			stored := &p.blocks[(y*p.unitV+j/p.unitH)*p.stride+x*p.unitH+j%p.unitH]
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
		p.predictedDC += s.signed(size)
		b[0] = int16(p.predictedDC << s.shift)
		s.readAC(p.ac, b)
	case s.emptyBlocks > 0:
		s.emptyBlocks--
	default:
		s.readAC(p.ac, b)
	}
}

// longestRun, with a size of 0, stands for 16 zeros. A shorter one ends the block.
const longestRun = 15

func (s *scan) readAC(code *huffman, b *block) {
	for k := max(s.first, 1); k <= s.last; k++ {
		run, size := s.symbol(code)
		if size == 0 && run < longestRun {
			if s.progressive {
				s.emptyBlocks = 1<<run + s.bits(run) - 1
			}
			return
		}
		if k += run; k <= s.last {
			b[k] = int16(s.signed(size) << s.shift)
		} else if size > 0 {
			s.fail(errNonsense)
		}
	}
}

// refineAC reads one more bit of each coefficient (T.81, G.1.2.3).
func (s *scan) refineAC(code *huffman, b *block) {
	k := s.first
	for ; k <= s.last && s.emptyBlocks == 0; k++ {
		run, size := s.symbol(code)
		if size == 0 && run < longestRun {
			s.emptyBlocks = 1<<run + s.bits(run)
			break
		}
		value := s.signed(min(size, 1)) << s.shift
		if k = s.refineUntilZero(b, k, run); k <= s.last && size <= 1 {
			b[k] = int16(value)
		} else if size > 0 {
			s.fail(errNonsense)
		}
	}
	if s.emptyBlocks > 0 {
		s.refineUntilZero(b, k, len(b))
		s.emptyBlocks--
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
