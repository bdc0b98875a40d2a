package sync

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// Cut returns the bytes from the given bit on, with the turn undone, or as many
// of them as arrived; a last byte may be incomplete. Soft values are calibrated on
// this stretch alone. Bytes from before Start are zero, and so are their soft values.
func (l *Lane) Cut(at int64, bytes int, t Turn) (signal.Received, Form) {
	bytes = int(max(0, min(int64(bytes), (l.end-at+7)/8)))
	rx, form := signal.Received{Bytes: make([]byte, bytes)}, Form{l.kind, t}
	missing := min(max(0, l.start-at), 8*int64(bytes))
	raw := l.samplesIn(at, at+8*int64(bytes))
	if !l.kind.Soft() || l.kind == signal.Float32 && onlySigns(raw) {
		l.Hard(rx.Bytes, at, t)
		clear(rx.Bytes[:missing/8])
		return rx, plainest(form, at)
	}

	if l.either && looksUnsigned(raw) {
		form.Kind = signal.Uint8
	}
	rx = signal.FromSamples(values(int(missing), raw, form.Kind)).Slice(0, bytes)
	if t.Inverted {
		rx.Invert()
	}
	clear(rx.Bytes[:missing/8])
	if t.Mirrored {
		mirror(rx.Bytes)
		for eight := range slices.Chunk(rx.Soft, 8) {
			slices.Reverse(eight)
		}
	}
	// A lane takes a set top bit for 1, but in a uint8 it marks a positive value.
	form.Inverted = form.Inverted != (form.Kind == signal.Uint8)
	return rx, form
}

// samplesIn returns the stored samples of the bits [from, to).
func (l *Lane) samplesIn(from, to int64) []byte {
	if from, to = max(from, l.start)-l.start, min(to, l.end)-l.start; from >= to {
		return nil
	}
	return l.samples[int(from)*l.sampleBytes() : int(to)*l.sampleBytes()]
}

// onlySigns reports whether float32 values have no sizes. Hard bits that were stored
// as 0.0 and 1.0 read so, in the lane that takes the lowest bit of the exponent for the sign.
func onlySigns(raw []byte) bool {
	const exponent = 0x7f800000
	for sample := range slices.Chunk(raw, floatBytes) {
		if binary.LittleEndian.Uint32(sample)&exponent != 0 {
			return false
		}
	}
	return len(raw) > 0
}

// plainest gives one name to the two ways in which whole bytes can be reversed.
func plainest(f Form, at int64) Form {
	if f.Mirrored && at&7 == 0 && f.Kind <= signal.PackedLow {
		f.Kind, f.Mirrored = signal.Packed+signal.PackedLow-f.Kind, false
	}
	return f
}

// values returns the samples, negative where their top bit is set, behind some that are missing.
func values(missing int, raw []byte, k signal.Form) []float32 {
	count := len(raw)
	if k == signal.Float32 {
		count /= floatBytes
	}
	all := make([]float32, missing+count)
	for i := range missing {
		all[i] = float32(math.NaN())
	}
	for i := range count {
		switch sample := &all[missing+i]; k {
		case signal.Float32:
			*sample = float(raw[floatBytes*i:])
		case signal.Uint8:
			*sample = 127.5 - float32(raw[i])
		default:
			*sample = float32(int8(raw[i]))
		}
	}
	return all
}

func float(raw []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(raw)) }

// looksUnsigned tells uint8 from int8. Their signs agree, but the surest values
// of one are the least sure of the other, so the question is which end is zero.
// Clipping marks the other end with a spike in both signs. Without clipping, the
// values are nearer to zero than to full scale.
func looksUnsigned(raw []byte) bool {
	var counts [256]int
	for _, b := range raw {
		counts[b]++
	}
	middle := 0
	for _, n := range counts[64:192] {
		middle += n
	}
	spike := func(peak int, beside []int) bool {
		return peak > max(len(raw)/200, 2) && peak > beside[0]+beside[1]+beside[2]
	}
	signedClips := spike(counts[127], counts[124:]) && spike(counts[128]+counts[129], counts[130:])
	unsignedClips := spike(counts[255], counts[252:]) && spike(counts[0]+counts[1], counts[2:])
	// Small values crowd around zero as clipped ones do at the ends, but leave the rest empty.
	wide := slices.Max(counts[32:96]) > 0 && slices.Max(counts[160:224]) > 0
	if wide && signedClips != unsignedClips {
		return unsignedClips
	}
	return 2*middle > len(raw)
}
