package signal

import (
	"encoding/binary"
	"math"
	"slices"
)

// A Sound is one channel of audio. Full scale is ±1.
type Sound struct {
	Rate    int // samples a second
	Samples []float32
}

// WAVHeaderBytes is the length of what stands before the samples of a stored Sound.
const WAVHeaderBytes = 44

// Seconds returns how long the sound lasts.
func (s Sound) Seconds() float64 { return float64(len(s.Samples)) / float64(s.Rate) }

const wavSampleBytes = 2

// WAVHeader returns what stands before so many bytes of 16-bit PCM, which must fit 32 bits.
func WAVHeader(rate int, size int64) []byte {
	const pcm, channels, formatBytes = 1, 1, 16
	le := binary.LittleEndian
	data := le.AppendUint32([]byte("RIFF"), uint32(min(WAVHeaderBytes-8+size, math.MaxUint32)))
	data = le.AppendUint32(append(data, "WAVEfmt "...), formatBytes)
	data = le.AppendUint16(data, pcm)
	data = le.AppendUint16(data, channels)
	data = le.AppendUint32(data, uint32(rate))
	data = le.AppendUint32(data, uint32(rate*wavSampleBytes))
	data = le.AppendUint16(data, wavSampleBytes)
	data = le.AppendUint16(data, 8*wavSampleBytes)
	return le.AppendUint32(append(data, "data"...), uint32(size))
}

// Stored returns a WAV file of 16-bit PCM. What lies beyond full scale is clipped, and NaN is silence.
func (s Sound) Stored() []byte {
	size := wavSampleBytes * len(s.Samples)
	data := slices.Grow(WAVHeader(s.Rate, int64(size)), size)
	for _, sample := range s.Samples {
		var level int16
		if x := float64(sample); !math.IsNaN(x) {
			level = int16(max(math.MinInt16, min(math.RoundToEven(x*(1<<15)), math.MaxInt16)))
		}
		data = binary.LittleEndian.AppendUint16(data, uint16(level))
	}
	return data
}

// Hypotheses returns none, since only a demodulator makes bits of sound.
func (Sound) Hypotheses() []*Hypothesis { return nil }
