package audio

import "math"

const (
	// voiceRate is the rate at which the channels are compared. Averaging down to it takes
	// out most hiss, and the difference of neighbours takes out DC and hum.
	voiceRate = 6000
	// blockSteps is how many such samples pass between updates of the weights: 4 ms.
	blockSteps = 24
	// mixerMemory is the covariance's time constant in seconds, which outlasts a fade.
	mixerMemory = 5
)

// A mixer makes one channel of several: their principal component in the voice band, tracked
// by the power method. So a channel that is silent or only hisses drops out, and an inverted
// one is turned. The method keeps the sign, and the weights glide, so the output never jumps.
// Their magnitudes sum to 1, which leaves the level as it is.
type mixer struct {
	stepFrames    int
	frames        int // so far in this block
	sum, previous []float64
	covariance    [][]float64
	from, to      []float64 // the weights at the start of this block and at its end
	favour        []float64 // falls with the channel, so that the first keeps its sign against an inverted second
}

func newMixer(l layout) *mixer {
	vector := func() []float64 { return make([]float64, l.channels) }
	m := &mixer{stepFrames: l.rate / voiceRate, sum: vector(), previous: vector(), from: vector(), to: vector(), favour: vector()}
	for c := range l.channels {
		m.covariance = append(m.covariance, vector())
		m.favour[c] = 1 / float64(c+1)
	}
	normalise(m.favour)
	copy(m.from, m.favour)
	copy(m.to, m.favour)
	return m
}

func (m *mixer) mix(mono, frames []float32) {
	channels, blockFrames := len(m.sum), blockSteps*m.stepFrames
	if channels == 1 {
		copy(mono, frames)
		return
	}
	for i := range mono {
		var before, after float64
		for c, sample := range frames[i*channels:][:channels] {
			x := float64(sample)
			before, after = before+m.from[c]*x, after+m.to[c]*x
			m.sum[c] += x
		}
		m.frames++
		mono[i] = float32(before + (after-before)*float64(m.frames)/float64(blockFrames))
		if m.frames%m.stepFrames == 0 {
			m.observe()
		}
		if m.frames == blockFrames {
			m.update()
			m.frames = 0
		}
	}
}

// observe adds one sample of the voice band to the covariance.
func (m *mixer) observe() {
	for c, row := range m.covariance {
		change := m.sum[c] - m.previous[c]
		for k := range row {
			row[k] += change * (m.sum[k] - m.previous[k])
		}
	}
	m.sum, m.previous = m.previous, m.sum
	clear(m.sum)
}

// update takes one step of the power method. The nudge lets a weight of exactly 0 grow again.
func (m *mixer) update() {
	const nudge, kept = 1e-4, 1 - float64(blockSteps)/voiceRate/mixerMemory
	m.from, m.to = m.to, m.from
	for c, row := range m.covariance {
		m.to[c] = 0
		for k := range row {
			m.to[c] += row[k] * (m.from[k] + nudge*m.favour[k])
			row[k] *= kept
		}
	}
	if !normalise(m.to) {
		copy(m.to, m.from)
	}
}

// normalise makes the magnitudes sum to 1. It reports false if all are next to nothing, as in silence.
func normalise(weights []float64) bool {
	var sum float64
	for _, w := range weights {
		sum += math.Abs(w)
	}
	if sum < 1e-100 {
		return false
	}
	for c := range weights {
		weights[c] /= sum
	}
	return true
}

// mainChannel returns the channel of the greatest weight.
func (m *mixer) mainChannel() (main int) {
	for c, w := range m.to {
		if math.Abs(w) > math.Abs(m.to[main]) {
			main = c
		}
	}
	return main
}
