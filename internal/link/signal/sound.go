package signal

import (
	"encoding/binary"
	"math"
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

// Stored returns a WAV file of 16-bit PCM. What lies beyond full scale is clipped, and NaN is silence.
func (s Sound) Stored() []byte {
	const pcm, channels, sampleBytes, formatBytes = 1, 1, 2, 16
	le, size := binary.LittleEndian, sampleBytes*len(s.Samples)
	data := make([]byte, 0, WAVHeaderBytes+size)
	data = le.AppendUint32(append(data, "RIFF"...), uint32(WAVHeaderBytes-8+size))
	data = le.AppendUint32(append(data, "WAVEfmt "...), formatBytes)
	data = le.AppendUint16(data, pcm)
	data = le.AppendUint16(data, channels)
	data = le.AppendUint32(data, uint32(s.Rate))
	data = le.AppendUint32(data, uint32(s.Rate*sampleBytes))
	data = le.AppendUint16(data, sampleBytes)
	data = le.AppendUint16(data, 8*sampleBytes)
	data = le.AppendUint32(append(data, "data"...), uint32(size))
	for _, sample := range s.Samples {
		var level int16
		if x := float64(sample); !math.IsNaN(x) {
			level = int16(max(math.MinInt16, min(math.RoundToEven(x*(1<<15)), math.MaxInt16)))
		}
		data = le.AppendUint16(data, uint16(level))
	}
	return data
}

// Hypotheses returns none, since only a demodulator makes bits of sound.
func (Sound) Hypotheses() []*Hypothesis { return nil }
