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
	skip          int // bytes still to come before the first sample

	start, end int64  // start is a multiple of 8
	hard       []byte // the decisions from start on
	stored     []byte // the samples from start on, in a soft form; the last may be incomplete
	unread     []byte // of a File

	// values takes the place of stored and unread for a reception in memory.
	values               []float32
	calibrated, hardOnly bool

	// threshold slices real samples of over a byte. recent collects samples for its next estimate.
	threshold float32
	recent    []float32
	carrier   axis // of complex BPSK
}

// Hypotheses returns the readings of a form that are always tried, to be given a stream by
// [Hypothesis.Feed]. Those of Any begin with Packed. [Layout.Hypotheses] has the others.
func Hypotheses(f Form) []*Hypothesis {
	if f == Any {
		all := []*Hypothesis{{form: Packed}, {form: PackedLow}, {form: Unpacked}, {form: Text}, {form: Int8, maybeUnsigned: true}}
		return append(all, Hypotheses(Float32)...)
	}
	var all []*Hypothesis
	for skip := range max(1, f.BytesPerBit()*f.bitsTogether()) {
		all = append(all, &Hypothesis{form: f, skip: skip})
	}
	return all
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
	raw := h.stored[int(h.end-h.start)*h.form.BytesPerBit():]
	if h.form == Int8 || h.form == Uint8 {
		h.pushEach(raw, 7)
		return
	}
	var buffer [256]float32
	size, symbolBytes := h.form.sampleBytes(), h.form.BytesPerBit()*h.form.bitsTogether()
	for part := range slices.Chunk(raw[:len(raw)/symbolBytes*symbolBytes], len(buffer)*size) {
		samples := buffer[:len(part)/size]
		h.form.read(samples, part)
		switch h.form.pairing() {
		case 0:
			for _, sample := range samples {
				h.slice(sample)
			}
		case ComplexBPSK:
			for n := 0; n < len(samples); n += 2 {
				h.push(h.carrier.track(samples[n], samples[n+1]))
			}
		case ConjugateQPSK:
			for _, sample := range samples {
				h.push(byte(math.Float32bits(sample)>>31) ^ byte(h.end&1))
			}
		default:
			h.form.restoreQPSK(samples)
			for _, sample := range samples {
				h.push(byte(math.Float32bits(sample) >> 31))
			}
		}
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
	switch stored := 8 * bytes * h.form.BytesPerBit(); {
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

// held returns the bits of a stretch that are held, counted from Start.
func (h *Hypothesis) held(at int64, bytes int) (from, to int) {
	from = int(min(max(at, h.start), h.end) - h.start)
	return from, max(from, int(max(0, min(at+8*int64(bytes), h.end)-h.start)))
}

// raw returns the stored samples of a stretch.
func (h *Hypothesis) raw(at int64, bytes int) []byte {
	if h.values != nil {
		return nil
	}
	from, to := h.held(at, bytes)
	return h.stored[from*h.form.BytesPerBit() : to*h.form.BytesPerBit()]
}

// Format returns how the bytes from the given bit on stand in the reception.
func (h *Hypothesis) Format(at int64, bytes int, o Orientation) Format {
	format := Format{h.form, o}
	if h.maybeUnsigned && looksUnsigned(h.raw(at, bytes)) {
		format.Form = Uint8
	}
	// A set top bit is sliced as 1, but in a uint8 it marks a positive value.
	format.Inverted = format.Inverted != (format.Form.base() == Uint8)
	return format.canonical(at)
}

// Extract returns the bytes from the given bit on, with the orientation undone, or as many
// of them as arrived; a last byte may be incomplete. Samples are calibrated on this
// stretch alone. Bytes from before Start are zero, and so are their LLRs.
func (h *Hypothesis) Extract(at int64, bytes int, o Orientation) (Received, Format) {
	bytes = int(max(0, min(int64(bytes), (h.end-at+7)/8)))
	missing := int(min(max(0, h.start-at), 8*int64(bytes)))
	format := h.Format(at, bytes, o)
	if !h.form.Soft() || h.hardOnly || h.form == Float32 && onlySigns(h.raw(at, bytes)) {
		rx := Received{Bytes: make([]byte, bytes)}
		h.Hard(rx.Bytes, at, o)
		clear(rx.Bytes[:missing/8])
		return rx, format
	}

	from, to := h.held(at, bytes)
	values := make([]float32, missing+to-from)
	if h.values != nil {
		copy(values[missing:], h.values[from:to])
	} else {
		h.readSamples(values[missing:], from, format.Form)
	}
	if !h.calibrated {
		calibrate(values)
	}
	rx := LLRs(values).Quantise()
	rx.reorient(o)
	clear(rx.Bytes[:missing/8])
	return rx, format
}

// readSamples fills dst with a sample for each bit, from so many past Start on.
func (h *Hypothesis) readSamples(dst []float32, from int, f Form) {
	switch f.pairing() {
	case 0:
		f.read(dst, h.stored[from*f.BytesPerBit():])
	case ComplexBPSK:
		pairs := make([]float32, 2*len(dst))
		f.read(pairs, h.stored[from*f.BytesPerBit():])
		copy(dst, project(pairs, func(n int) byte { return h.hard[(from+n)>>3] >> (7 - (from+n)&7) & 1 }))
	default:
		pairs, raw := make([]float32, (from&1+len(dst)+1)&^1), h.stored[from&^1*f.BytesPerBit():]
		f.read(pairs[:min(len(pairs), len(raw)/f.BytesPerBit())], raw)
		f.restoreQPSK(pairs)
		copy(dst, pairs[from&1:])
	}
}
