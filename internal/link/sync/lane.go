package sync

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

const floatBytes = 4

// A Lane is one way to read a reception as bits. It holds those from Start to
// End, which count from the start of the reception.
type Lane struct {
	kind signal.Form
	// either makes Cut choose between Int8 and Uint8, whose signs are the same bit.
	either bool
	// skip counts the bytes still to come before the first float32.
	skip       int
	start, end int64 // start is a multiple of 8
	hard       []byte
	samples    []byte // of a soft kind; the last one may be incomplete
	// centre parts the float32 values for 0 and 1. recent collects samples for its next estimate.
	centre float32
	recent []float32
	// source is the whole reception, for a lane from Over.
	source []byte
	loaded int
}

// Lanes returns empty lanes for all ways to read a kind. Those of Any begin with Packed.
func Lanes(k signal.Form) []*Lane {
	switch k {
	case signal.Any:
		return append([]*Lane{{kind: signal.Packed}, {kind: signal.PackedLow}, {kind: signal.Unpacked}, {kind: signal.Text}, {kind: signal.Int8, either: true}}, Lanes(signal.Float32)...)
	case signal.Float32:
		return []*Lane{{kind: k}, {kind: k, skip: 1}, {kind: k, skip: 2}, {kind: k, skip: 3}}
	}
	return []*Lane{{kind: k}}
}

// Over returns the lanes of a reception that has ended. They share its memory, and take Load in place of Feed and Discard.
func Over(k signal.Form, data []byte) []*Lane {
	lanes := Lanes(k)
	for _, l := range lanes {
		l.source = data[min(l.skip, len(data)):]
	}
	return lanes
}

// ToTheEnd makes Load read all.
const ToTheEnd = math.MaxInt64

// Load reads on until the lane has the bits before the given one, or the reception ends.
func (l *Lane) Load(to int64) {
	for l.end < to && l.loaded < len(l.source) {
		from := l.loaded
		l.loaded += min(1<<16, len(l.source)-from)
		switch read := l.source[:l.loaded]; l.kind {
		case signal.Packed:
			l.hard, l.end = read, 8*int64(len(read))
		case signal.Int8, signal.Uint8:
			l.samples = read
			l.pushEach(read[from:], 7)
		case signal.Float32:
			l.samples = read
			l.sliceFloats()
		default:
			l.Feed(read[from:])
		}
	}
}

// Kind returns the lane's kind. Among the lanes of Any, Int8 stands for Uint8 too.
func (l *Lane) Kind() signal.Form { return l.kind }

// Start returns the first bit held.
func (l *Lane) Start() int64 { return l.start }

// End returns the number of bits read so far.
func (l *Lane) End() int64 { return l.end }

// Feed appends the next bytes of the reception.
func (l *Lane) Feed(p []byte) {
	switch l.kind {
	case signal.Packed, signal.PackedLow:
		l.hard = append(l.hard, p...)
		l.end += 8 * int64(len(p))
		if l.kind == signal.PackedLow {
			mirror(l.hard[len(l.hard)-len(p):])
		}
	case signal.Unpacked:
		l.pushEach(p, 0)
	case signal.Text:
		for _, b := range p {
			if b|1 == '1' {
				l.push(b & 1)
			}
		}
	case signal.Int8, signal.Uint8:
		l.samples = append(l.samples, p...)
		l.pushEach(p, 7)
	case signal.Float32:
		skipped := min(l.skip, len(p))
		l.skip -= skipped
		l.samples = append(l.samples, p[skipped:]...)
		l.sliceFloats()
	}
}

// sliceFloats takes the bits of the new samples, by the centre of the latest signal before them.
func (l *Lane) sliceFloats() {
	const stretch = 512
	for raw := l.samples[int(l.end-l.start)*floatBytes:]; len(raw) >= floatBytes; raw = raw[floatBytes:] {
		sample := float(raw)
		l.push(byte(math.Float32bits(sample-l.centre) >> 31))
		if l.recent = append(l.recent, sample); len(l.recent) == stretch {
			if centre, ok := signal.Centre(l.recent); ok {
				l.centre = centre
			}
			l.recent = l.recent[:0]
		}
	}
}

func (l *Lane) push(bit byte) {
	if l.end&7 == 0 {
		l.hard = append(l.hard, 0)
	}
	l.hard[len(l.hard)-1] |= bit << (7 - l.end&7)
	l.end++
}

// pushEach appends one bit of each byte.
func (l *Lane) pushEach(p []byte, bit int) {
	for len(p) > 0 {
		if l.end&7 != 0 || len(p) < 8 {
			l.push(p[0] >> bit & 1)
			p = p[1:]
			continue
		}
		// The product lines the eight bits up in its top byte.
		spaced := binary.LittleEndian.Uint64(p) >> bit & 0x0101010101010101
		l.hard = append(l.hard, byte(spaced*0x8040201008040201>>56))
		l.end += 8
		p = p[8:]
	}
}

// Discard lets go of the bits before the given one. It waits until they are half
// of those held, so that each bit is moved once on average.
func (l *Lane) Discard(before int64) {
	bytes := int(max(0, min(before, l.end)-l.start) / 8)
	if 2*bytes < len(l.hard) {
		return
	}
	l.hard = slices.Delete(l.hard, 0, bytes)
	l.samples = slices.Delete(l.samples, 0, 8*bytes*l.sampleBytes())
	l.start += 8 * int64(bytes)
}

func (l *Lane) sampleBytes() int {
	switch l.kind {
	case signal.Int8, signal.Uint8:
		return 1
	case signal.Float32:
		return floatBytes
	}
	return 0
}

// Word returns the 64 bits from the given one on, the first of them highest.
// Those that the lane does not hold are 0.
func (l *Lane) Word(at int64) uint64 {
	first, shift := (at-l.start)>>3, uint(at&7)
	if first >= 0 && first+9 <= int64(len(l.hard)) {
		nine := l.hard[first : first+9]
		return binary.BigEndian.Uint64(nine)<<shift | uint64(nine[8])>>(8-shift)
	}
	var nine [9]byte
	if first > -9 && first < int64(len(l.hard)) {
		copy(nine[max(0, -first):], l.hard[max(0, first):])
	}
	return binary.BigEndian.Uint64(nine[:])<<shift | uint64(nine[8])>>(8-shift)
}

func (l *Lane) byteAt(at int64, t Turn) byte { return byte(t.Apply(l.Word(at)) >> 56) }

// Hard fills dst with the bits from the given one on, with the turn undone.
func (l *Lane) Hard(dst []byte, at int64, t Turn) {
	for ; len(dst) >= 8; dst, at = dst[8:], at+64 {
		binary.BigEndian.PutUint64(dst, t.Apply(l.Word(at)))
	}
	var last [8]byte
	binary.BigEndian.PutUint64(last[:], t.Apply(l.Word(at)))
	copy(dst, last[:])
}

// Apply turns eight bytes. A second call turns them back.
func (t Turn) Apply(word uint64) uint64 {
	if t.Mirrored {
		word = bits.ReverseBytes64(bits.Reverse64(word))
	}
	if t.Inverted {
		word = ^word
	}
	return word
}

func mirror(data []byte) {
	for i, b := range data {
		data[i] = bits.Reverse8(b)
	}
}
