package ofdm

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// lostSymbols without a signal end a segment.
const lostSymbols = 2 * block

// A tracker follows a signal block by block, forwards or backwards. Second-order loops steer
// its timing and its frequency, and a cumulative sum (Page's test) tells when it has gone.
type tracker struct {
	next      lock // the later end of what is done, or the earlier if it goes backwards
	direction int  // 1 or −1
	echoes    profile
	// steering is added to the clock for one block, so that the timing never jumps.
	steering float64
	blocks   int     // that the loops have seen
	level    float64 // the running mean of the presence
	deficit  float64 // in symbols without a signal
}

func (t *tracker) lost() bool { return t.deficit > lostSymbols }

// step returns the next block's symbols, in the order of time.
func (t *tracker) step(h *history) []heard {
	clock := t.next.clock
	t.next.clock += t.steering
	symbols, responses := make([]heard, block), make([]response, block)
	for i := range symbols {
		symbols[i] = h.demodulate(t.next.advanced(i + min(0, t.direction*block)))
		responses[i] = responseOf(symbols[i].symbol, normalised(symbols[i].gains()))
	}
	t.next = t.next.advanced(t.direction * block)
	t.next.clock, t.steering = clock, 0

	var mean float64
	for i := range symbols {
		symbols[i].presence = t.presence(responses, i)
		mean += symbols[i].presence / block
	}
	// The loops hold still through a gap.
	if mean > t.threshold() {
		t.level += (mean - t.level) / float64(min(t.blocks+1, 4))
		t.steer(responses)
	}
	for i := range symbols {
		if t.direction < 0 {
			i = block - 1 - i
		}
		symbols[i].threshold = t.threshold()
		t.deficit = max(0, t.deficit+1-symbols[i].presence/t.threshold())
	}
	return symbols
}

func (t *tracker) threshold() float64 { return 0.12 + 0.15*t.level }

func normalised(gains [pilots]complex128) [pilots]complex128 {
	var energy float64
	for _, gain := range gains {
		energy += signal.Power(gain)
	}
	for i := 0; i < pilots && energy > 0; i++ {
		gains[i] = scaled(gains[i], 1/math.Sqrt(energy))
	}
	return gains
}

// presence correlates a symbol's echoes with those of its neighbours.
func (t *tracker) presence(responses []response, i int) (sum float64) {
	const reach = 2
	from, to := max(0, i-reach), min(len(responses), i+reach+1)
	for j := from; j < to; j++ {
		for tap := 0; tap < taps && j != i; tap++ {
			sum += t.echoes[tap] * real(responses[i][tap]*cmplx.Conj(responses[j][tap]))
		}
	}
	return sum / float64(to-from-1)
}

func (t *tracker) steer(responses []response) {
	var s scattering
	s.add(responses)
	shift, echoes := s.doppler(&t.echoes)
	symbols := float64(t.direction * block)

	const frequencyGain, driftGain = 0.5, 0.12
	t.next.frequency += frequencyGain * shift
	t.next.drift += driftGain * shift / symbols

	// A clock is steady, so its loop narrows. A weak pull keeps the echoes in the middle of the prefix.
	const leastGain, pull, memory = 0.15, 0.03, 6
	gain := max(leastGain, 3/float64(t.blocks+4))
	late := echoes.lag(&t.echoes) + pull*centroid(t.echoes[:])
	t.steering = gain * late / (symbols * symbolSamples)
	t.next.clock += gain / 3 * t.steering
	for tap := range echoes {
		t.echoes[tap] += (echoes[tap] - t.echoes[tap]) / memory
	}
	t.blocks++
}

// follow returns a candidate's symbols from no earlier than a sample, and the tracker that goes on after them.
func (h *history) follow(c candidate, from float64) ([]heard, *tracker) {
	echoes := h.refine(&c)
	forwards := &tracker{next: c.first().advanced(c.symbols), direction: 1, echoes: echoes}
	backwards := *forwards
	backwards.direction = -1
	var blocks [][]heard
	for backwards.next.at > max(from, h.start) && (backwards.next.at > c.first().at || !backwards.lost()) {
		blocks = append(blocks, backwards.step(h))
	}
	slices.Reverse(blocks)
	symbols := slices.DeleteFunc(slices.Concat(blocks...), func(s heard) bool { return s.at < from-symbolSamples/2 })
	start, _ := strongestRun(symbols)
	forwards.level = backwards.level
	return symbols[start:], forwards
}

// strongestRun returns the run of symbols with the most presence over the threshold (Kadane's algorithm).
func strongestRun(symbols []heard) (start, end int) {
	from, sum, most := 0, 0.0, 0.0
	for i := range symbols {
		if sum += symbols[i].presence - symbols[i].threshold; sum <= 0 {
			from, sum = i+1, 0
		} else if sum > most {
			start, end, most = from, i+1, sum
		}
	}
	return start, end
}

// handOver returns where one lock should give way to another: the old one's symbols before
// the first number, and the new one's from the second on. Together they have so much more presence.
func handOver(old, later []heard) (end, start int, gain float64) {
	i, sum := len(old), 0.0
	end, start = len(old), len(later)
	for j, s := range slices.Backward(later) {
		for sum += s.presence; i > 0 && old[i-1].at > s.at-symbolSamples/2; i-- {
			sum -= old[i-1].presence
		}
		if sum > gain {
			end, start, gain = i, j, sum
		}
	}
	return end, start, gain
}
