package ldpc

import (
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
)

func TestTheSyndromePlacesASlip(t *testing.T) {
	const offset = 100
	// The larger code has two interleaved blocks, of which the check reads one.
	for size, slack := range map[int]int{300: 1, 5000: 1, 60000: 2 * pieceBytes} {
		code, _ := New(size, CodedBytes(size, 0.005))
		data := make([]byte, size)
		signal.ScrambleFrom(data, 12345)
		coded, check := code.Encode(data), code.SlipChecks(offset)[0]
		if check.Span() != (Span{From: offset, To: offset + len(coded)}) || check.Suspect(coded, 0) {
			t.Fatalf("%d bytes: a sound block is suspect, or its span is %v", size, check.Span())
		}
		slip := len(coded) * 2 / 5
		heard := slices.Concat(coded[:slip], coded[slip+1:], []byte{0x5a})
		if check.Suspect(heard, 0.2) || !check.Suspect(heard, 0.001) {
			t.Fatalf("%d bytes: noise is not told from a slip", size)
		}
		if at, nats := check.Splice(append([]byte{0}, heard...)); max(at-slip, slip-at) > slack || nats < 60 {
			t.Errorf("%d bytes: a slip at %d is placed at %d, with %v nats", size, slip, at, nats)
		}
		for name, wrong := range map[string][]byte{"another step": heard[1:], "a dropout": make([]byte, len(heard))} {
			if _, nats := check.Splice(wrong); nats > 15 {
				t.Errorf("%d bytes: %s gains %v nats", size, name, nats)
			}
		}
	}
}
