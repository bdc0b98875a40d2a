package hybrid

import (
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// Pilots and header stand at places that do not depend on a frame's length. Both
// start dense and thin out, so a short frame has enough, and a long one pays little.
const (
	pilotSpacing = 64
	densePilots  = pilotSpacing - 4
)

func pilot(k int) sync.PilotSymbol {
	dense := min(k, densePilots)
	return sync.PilotSymbol{At: dense*(dense+7)/2 + pilotSpacing*(k-dense), Negative: signal.Pattern(k)>>63 == 1}
}

// A frame says which of so many symbols carry what.
type frame struct {
	length int
	pilots []modem.Reference
	slots  []int32 // of the header
}

// newFrame gives the header up to so many slots.
func newFrame(length, headerSlots int) *frame {
	f := &frame{length: length}
	for k := 0; pilot(k).At < length; k++ {
		value := complex64(1)
		if pilot(k).Negative {
			value = -1
		}
		f.pilots = append(f.pilots, modem.Reference{At: int32(pilot(k).At), Value: value})
	}
	at, nextPilot := 0, 0
	for k := int64(0); k < int64(headerSlots); k++ {
		at = max(at+1, int(2*k+k*k*k/6144))
		for ; pilot(nextPilot).At <= at; nextPilot++ {
			if pilot(nextPilot).At == at {
				at++
			}
		}
		if at >= length {
			break
		}
		f.slots = append(f.slots, int32(at))
	}
	return f
}

func (f *frame) controlSymbols() int { return len(f.pilots) + len(f.slots) }
func (f *frame) dataSymbols() int    { return f.length - f.controlSymbols() }

// data returns the places of the data symbols, in rising order.
func (f *frame) data() []int32 {
	taken := make([]bool, f.length)
	for _, p := range f.pilots {
		taken[p.At] = true
	}
	for _, at := range f.slots {
		taken[at] = true
	}
	places := make([]int32, 0, f.dataSymbols())
	for at := range taken {
		if !taken[at] {
			places = append(places, int32(at))
		}
	}
	return places
}

// assemble returns the frame with its data at their places, at a mean power of 1.
func (f *frame) assemble(header, data signal.Symbols) signal.Symbols {
	symbols := make(signal.Symbols, f.length)
	for _, r := range f.control(header) {
		symbols[r.At] = r.Value
	}
	for i, at := range f.data() {
		symbols[at] = data[i]
	}
	var energy float64
	for _, z := range symbols {
		energy += signal.Power(complex128(z))
	}
	scale := complex(float32(math.Sqrt(float64(f.length)/energy)), 0)
	for i := range symbols {
		symbols[i] *= scale
	}
	return symbols
}

// control returns the pilots and the header's symbols, which repeat until its slots are full.
func (f *frame) control(header signal.Symbols) []modem.Reference {
	all := append(make([]modem.Reference, 0, f.controlSymbols()), f.pilots...)
	for i, at := range f.slots {
		all = append(all, modem.Reference{At: at, Value: header[i%len(header)]})
	}
	return inOrder(all)
}

func inOrder(references []modem.Reference) []modem.Reference {
	slices.SortFunc(references, func(a, b modem.Reference) int { return int(a.At - b.At) })
	return references
}
