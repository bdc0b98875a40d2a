package palette

import (
	"sync"

	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

const (
	one = rangecoder.One
	// A logit is 256 times the natural logarithm of the odds, within ±maxLogit.
	maxLogit = 11 * 256
	// contexts is the number of predictions that are mixed for a decision.
	contexts = 12
	inputs   = 2*contexts + 1
	// From maxCount on, a counter adapts at a constant rate.
	maxCount = 255
	// firstWeight, of 65536, is where the weight of each counter's logit starts.
	firstWeight = 8192
	// Most decisions are predicted to within smallError, and skipping their update saves much time.
	smallError = 128
)

// curves holds the logistic function and its inverse, made in integers.
type curves struct {
	squash  [2*maxLogit + 1]uint16
	stretch [one >> 4]int32
}

var logistic = sync.OnceValue(func() *curves {
	c := &curves{squash: [2*maxLogit + 1]uint16(rangecoder.Logistic(maxLogit))}
	x := 0
	for i := range c.stretch {
		for c.squash[x] < uint16(i<<4+8) {
			x++
		}
		c.stretch[i] = int32(x - maxLogit)
	}
	return c
})

// A counter estimates the probability of a 1 in one context. Its tag detects collisions of hashes.
type counter struct {
	p1         uint16
	count, tag uint8
}

func (c *counter) learn(bit bool) {
	target := int32(0)
	if bit {
		target = one - 1
	}
	c.p1 = uint16(int32(c.p1) + (target-int32(c.p1))*2/(2*int32(c.count)+3))
	c.count = min(c.count, maxCount-1) + 1
}

// A mixer codes decisions by logistic mixing, as in Mahoney's PAQ: it adds up the logits of several contexts'
// counters with weights that it learns as it goes. Two sets of weights are chosen, and their sums averaged.
type mixer struct {
	rangecoder.Coder
	*curves
	counters  []counter
	shift     int // turns a hash into an index of counters
	weights   [weightSets][inputs]int32
	decisions int
}

func newMixer(c rangecoder.Coder, tableBits int) *mixer {
	m := &mixer{Coder: c, curves: logistic(), counters: make([]counter, 1<<tableBits), shift: 32 - tableBits}
	for set := range m.weights {
		for i := range contexts {
			m.weights[set][2*i] = firstWeight
		}
	}
	return m
}

// codeMixed codes one decision, given the hashes of its contexts.
func (m *mixer) codeMixed(bit bool, hashes *[contexts]uint32, sets [2]int) bool {
	var counters [contexts]*counter
	for i, h := range hashes {
		h = hash(h, uint32(i))
		c := &m.counters[h>>m.shift]
		if c.tag != uint8(h) || c.count == 0 {
			*c = counter{p1: one / 2, tag: uint8(h)}
		}
		counters[i] = c
	}
	var in [inputs]int32
	for i, c := range counters {
		in[2*i] = m.stretch[c.p1>>4]
		in[2*i+1] = (int32(c.p1) - one/2) >> 7
	}
	in[inputs-1] = 256
	logits := [2]int32{dot(&m.weights[sets[0]], &in), dot(&m.weights[sets[1]], &in)}
	bit = m.code(bit, int32(m.squash[maxLogit+(logits[0]+logits[1])>>1]))

	m.decisions++
	for _, c := range counters {
		c.learn(bit)
	}
	for i, set := range sets {
		e := -int32(m.squash[maxLogit+logits[i]])
		if bit {
			e += one
		}
		if e > smallError || e < -smallError {
			train(&m.weights[set], &in, e)
		}
	}
	return bit
}

func (m *mixer) code(bit bool, p1 int32) bool { return m.Code(uint32(one-p1), bit) }

func dot(weights, in *[inputs]int32) int32 {
	var sum int64
	for i, w := range weights {
		sum += int64(w) * int64(in[i])
	}
	return int32(min(max(sum>>16, -maxLogit), maxLogit))
}

func train(weights, in *[inputs]int32, e int32) {
	for i, v := range in {
		weights[i] += (v*e + 1<<14) >> 15
	}
}

func hash(h, v uint32) uint32 {
	h = (h*0x2f0b4c47 + v + 1) * 0x9e3779b1
	return h ^ h>>15
}
