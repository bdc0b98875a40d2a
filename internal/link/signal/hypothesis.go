package signal

import (
	"encoding/binary"
	"math"
	"slices"
)

// A Hypothesis is a reception read as a bit stream, on the assumption of one form. It holds the
// bits from Start to End, counted from the reception's start. It slices them into hard
// decisions for the correlators, and works out LLRs only for what is extracted.
//
// A wrong hypothesis can come close. Where packed data starts one bit off a byte, the other
// bit order, mirrored, has seven bits of eight right; and text without spaces reads as
// Unpacked. A caller with a strong code should take the reading with the fewest errors.
type Hypothesis struct {
	form Form
	// maybeUnsigned makes Extract choose between Int8 and Uint8, whose signs are the same bit.
	maybeUnsigned bool
	skip          int // bytes still to come before the first float32

	start, end int64  // start is a multiple of 8
	hard       []byte // the decisions from start on
	stored     []byte // the samples from start on, in a soft form; the last may be incomplete
	unread     []byte // of a File

	// values takes the place of stored and unread for a reception in memory.
	values               []float32
	calibrated, hardOnly bool

	// threshold slices float32 samples. recent collects samples for its next estimate.
	threshold float32
	recent    []float32
}

// Hypotheses returns all readings of a form, to be given a stream by [Hypothesis.Feed].
// Those of Any begin with Packed.
func Hypotheses(f Form) []*Hypothesis {
	switch f {
	case Any:
		all := []*Hypothesis{{form: Packed}, {form: PackedLow}, {form: Unpacked}, {form: Text}, {form: Int8, maybeUnsigned: true}}
		return append(all, Hypotheses(Float32)...)
	case Float32:
		return []*Hypothesis{{form: f}, {form: f, skip: 1}, {form: f, skip: 2}, {form: f, skip: 3}}
	}
	return []*Hypothesis{{form: f}}
}

// Form returns the assumed form. Among the hypotheses of Any, Int8 stands for Uint8 too.
func (h *Hypothesis) Form() Form { return h.form }

// Start returns the first bit held.
func (h *Hypothesis) Start() int64 { return h.start }

// End returns the number of bits read so far.
func (h *Hypothesis) End() int64 { return h.end }

// ToTheEnd makes Load read all.
const ToTheEnd = math.MaxInt64

// Load reads on in a [Signal] until the bits before the given one are held, or it ends.
func (h *Hypothesis) Load(to int64) {
	const chunk = 1 << 16
	for h.end < to && h.end-h.start < int64(len(h.values)) {
		rest := h.values[h.end-h.start:]
		for _, sample := range rest[:min(chunk, len(rest))] {
			h.slice(sample)
		}
	}
	for h.end < to && len(h.unread) > 0 {
		n := min(chunk, len(h.unread))
		switch {
		case h.form == Packed:
			h.hard, h.end = extend(h.hard, h.unread, n), h.end+8*int64(n)
		case h.form.Soft():
			h.stored = extend(h.stored, h.unread, n)
			h.sliceStored()
		default:
			h.Feed(h.unread[:n])
		}
		h.unread = h.unread[n:]
	}
}

// extend appends n bytes of unread to held, which they follow in memory, without a copy.
func extend(held, unread []byte, n int) []byte {
	if len(held) == 0 {
		return unread[:n]
	}
	return held[:len(held)+n]
}

// Feed appends the next bytes of a stream.
func (h *Hypothesis) Feed(p []byte) {
	switch h.form {
	case Packed, PackedLow:
		h.hard = append(h.hard, p...)
		h.end += 8 * int64(len(p))
		if h.form == PackedLow {
			mirror(h.hard[len(h.hard)-len(p):])
		}
	case Unpacked:
		h.pushEach(p, 0)
	case Text:
		for _, b := range p {
			if b|1 == '1' {
				h.push(b & 1)
			}
		}
	default:
		skipped := min(h.skip, len(p))
		h.skip -= skipped
		h.stored = append(h.stored, p[skipped:]...)
		h.sliceStored()
	}
}

// sliceStored takes hard decisions on the stored samples that have none yet.
func (h *Hypothesis) sliceStored() {
	raw := h.stored[int(h.end-h.start)*h.form.sampleBytes():]
	if h.form != Float32 {
		h.pushEach(raw, 7)
		return
	}
	for ; len(raw) >= floatBytes; raw = raw[floatBytes:] {
		h.slice(readFloat(raw))
	}
}

// slice decides on a sample, by the DC offset of the latest signal before it.
func (h *Hypothesis) slice(sample float32) {
	const window = 512
	h.push(byte(math.Float32bits(sample-h.threshold) >> 31))
	if h.recent = append(h.recent, sample); len(h.recent) == window {
		if offset, ok := dcOffset(h.recent); ok && !h.calibrated {
			h.threshold = offset
		}
		h.recent = h.recent[:0]
	}
}

func (h *Hypothesis) push(bit byte) {
	if h.end&7 == 0 {
		h.hard = append(h.hard, 0)
	}
	h.hard[len(h.hard)-1] |= bit << (7 - h.end&7)
	h.end++
}

// pushEach appends one bit of each byte.
func (h *Hypothesis) pushEach(p []byte, bit int) {
	for len(p) > 0 {
		if h.end&7 != 0 || len(p) < 8 {
			h.push(p[0] >> bit & 1)
			p = p[1:]
			continue
		}
		// The product lines the eight bits up in its top byte.
		spaced := binary.LittleEndian.Uint64(p) >> bit & 0x0101010101010101
		h.hard = append(h.hard, byte(spaced*0x8040201008040201>>56))
		h.end += 8
		p = p[8:]
	}
}

// Discard lets go of the bits before the given one, once they are half of those held.
func (h *Hypothesis) Discard(before int64) {
	bytes := int(max(0, min(before, h.end)-h.start) / 8)
	if 2*bytes < len(h.hard) {
		return
	}
	h.start += 8 * int64(bytes)
	switch stored := 8 * bytes * h.form.sampleBytes(); {
	case h.values != nil:
		h.hard, h.values = h.hard[bytes:], h.values[8*bytes:]
	case h.unread != nil: // the memory is a File's
		h.hard, h.stored = h.hard[bytes:], h.stored[stored:]
	default:
		h.hard, h.stored = slices.Delete(h.hard, 0, bytes), slices.Delete(h.stored, 0, stored)
	}
}

// Word returns the 64 bits from the given one on, the first of them highest.
// Those that are not held are 0.
func (h *Hypothesis) Word(at int64) uint64 {
	first, shift := (at-h.start)>>3, uint(at&7)
	if first >= 0 && first+9 <= int64(len(h.hard)) {
		nine := h.hard[first : first+9]
		return binary.BigEndian.Uint64(nine)<<shift | uint64(nine[8])>>(8-shift)
	}
	var nine [9]byte
	if first > -9 && first < int64(len(h.hard)) {
		copy(nine[max(0, -first):], h.hard[max(0, first):])
	}
	return binary.BigEndian.Uint64(nine[:])<<shift | uint64(nine[8])>>(8-shift)
}

// Byte returns the 8 bits from the given one on, with the orientation undone.
func (h *Hypothesis) Byte(at int64, o Orientation) byte { return byte(o.Apply(h.Word(at)) >> 56) }

// Hard fills dst with the bits from the given one on, with the orientation undone.
func (h *Hypothesis) Hard(dst []byte, at int64, o Orientation) {
	for ; len(dst) >= 8; dst, at = dst[8:], at+64 {
		binary.BigEndian.PutUint64(dst, o.Apply(h.Word(at)))
	}
	var last [8]byte
	binary.BigEndian.PutUint64(last[:], o.Apply(h.Word(at)))
	copy(dst, last[:])
}

// Extract returns the bytes from the given bit on, with the orientation undone, or as many
// of them as arrived; a last byte may be incomplete. Samples are calibrated on this
// stretch alone. Bytes from before Start are zero, and so are their LLRs.
func (h *Hypothesis) Extract(at int64, bytes int, o Orientation) (Received, Format) {
	bytes = int(max(0, min(int64(bytes), (h.end-at+7)/8)))
	missing := int(min(max(0, h.start-at), 8*int64(bytes)))
	from := int(min(max(at, h.start), h.end) - h.start)
	to := max(from, int(max(0, min(at+8*int64(bytes), h.end)-h.start)))
	var raw []byte
	if h.values == nil {
		raw = h.stored[from*h.form.sampleBytes() : to*h.form.sampleBytes()]
	}
	format := Format{h.form, o}
	if !h.form.Soft() || h.hardOnly || h.form == Float32 && onlySigns(raw) {
		rx := Received{Bytes: make([]byte, bytes)}
		h.Hard(rx.Bytes, at, o)
		clear(rx.Bytes[:missing/8])
		return rx, format.canonical(at)
	}

	if h.maybeUnsigned && looksUnsigned(raw) {
		format.Form = Uint8
	}
	values := make([]float32, missing+to-from)
	if h.values != nil {
		copy(values[missing:], h.values[from:to])
	} else {
		format.Form.read(values[missing:], raw)
	}
	if !h.calibrated {
		calibrate(values)
	}
	rx := LLRs(values).Quantise()
	rx.reorient(o)
	clear(rx.Bytes[:missing/8])
	// A set top bit is sliced as 1, but in a uint8 it marks a positive value.
	format.Inverted = format.Inverted != (format.Form == Uint8)
	return rx, format
}
