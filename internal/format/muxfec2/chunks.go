package muxfec2

import (
	"encoding/binary"
	"iter"

	"github.com/imgmux/imgmux/internal/estimate/repair"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/uep"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// One wrong bit turns the rest of a strip into noise, so the decoder uses only
// bytes that error correction or a check vouches for. The stream is cut into
// chunks, each followed by its check. They double in length, so that a small file
// pays for few checks and an early error still leaves about half of what precedes it.
const (
	checkBytes   = 2
	firstChunk   = 64
	longestChunk = 2048
)

// chunks yields each chunk of a stream of n bytes, with the place where it starts among the checks.
func chunks(n int) iter.Seq2[signal.Span, int] {
	return func(yield func(signal.Span, int) bool) {
		for from, place, length := 0, 0, firstChunk; from < n; length = min(2*length, longestChunk) {
			if !yield(signal.Span{From: from, To: min(n, from+length)}, place) {
				return
			}
			from, place = from+length, place+length+checkBytes
		}
	}
}

// checkedLength returns the length of n bytes of stream with their checks.
func checkedLength(n int) (length int) {
	for chunk, place := range chunks(n) {
		length = place + chunk.Len() + checkBytes
	}
	return length
}

// streamLength returns the most bytes of stream that fit in so many with their checks.
func streamLength(checked int) (n int) {
	for chunk, place := range chunks(checked) {
		if room := checked - place - checkBytes; room > 0 {
			n = chunk.From + min(room, chunk.Len())
		}
	}
	return n
}

// checkOf is never zero, so that the zeros of a dropout never pass.
func checkOf(chunk []byte) uint16 { return max(1, uint16(format.Check(chunk))) }

func addChecks(data []byte) []byte {
	checked := make([]byte, 0, checkedLength(len(data)))
	for chunk := range chunks(len(data)) {
		piece := data[chunk.From:chunk.To]
		checked = binary.BigEndian.AppendUint16(append(checked, piece...), checkOf(piece))
	}
	return checked
}

// verify returns the stream in checked, and its holes: the doubtful bytes of the
// chunks that fail their check. The chunks that arrived in full go into the tally.
func verify(checked *uep.Received, tally *repair.Tally) (data []byte, holes []signal.Span) {
	data = make([]byte, streamLength(len(checked.Data)))
	for chunk, place := range chunks(len(data)) {
		end := place + copy(data[chunk.From:chunk.To], checked.Data[place:])
		passes := checkOf(checked.Data[place:end]) == binary.BigEndian.Uint16(checked.Data[end:])
		switch bits := 8 * float64(chunk.Len()+checkBytes); {
		case passes:
			tally.AddPassed(bits, 0)
			continue
		case signal.ClearUntil(checked.Gaps, place, end+checkBytes) == end+checkBytes:
			tally.AddFailed(bits, 1)
		}
		from := chunk.From + signal.ClearUntil(checked.Doubtful, place, end) - place
		holes = signal.AppendSpan(holes, signal.Span{From: from, To: chunk.To})
	}
	return data, holes
}
