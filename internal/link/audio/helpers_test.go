package audio

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readAll(r *Reader, blockSize int) (all []float32, err error) {
	for block := make([]float32, blockSize); ; {
		n, err := r.Read(block)
		if all = append(all, block[:n]...); err == io.EOF {
			return all, nil
		} else if err != nil {
			return all, err
		}
	}
}

func decoded(t testing.TB, file []byte) ([]float32, *Reader) {
	t.Helper()
	r, err := NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	samples, err := readAll(r, 1000)
	if err != nil {
		t.Fatal(err)
	}
	return samples, r
}

// sweep rises from 500 to 2,500 Hz each second, at half of full scale and in steps of 16 bits.
func sweep(rate, n int) []float32 {
	samples := make([]float32, n)
	for i := range samples {
		s := float64(i%rate) / float64(rate)
		samples[i] = float32(math.Round(math.Sin(2*math.Pi*(500+1000*s)*s)*(1<<14)) / (1 << 15))
	}
	return samples
}

func hiss(n int, rms float64, seed uint64) []float32 {
	rng, samples := rand.New(rand.NewPCG(seed, 0)), make([]float32, n)
	for i := range samples {
		samples[i] = float32(rms * rng.NormFloat64())
	}
	return samples
}

func scaled(samples []float32, gain float32) []float32 {
	samples = slices.Clone(samples)
	for i := range samples {
		samples[i] *= gain
	}
	return samples
}

// snrOf returns the power of want over that of the difference, in dB.
func snrOf(got, want []float32) float64 {
	var power, errors float64
	for i, x := range want {
		power, errors = power+float64(x*x), errors+float64((got[i]-x)*(got[i]-x))
	}
	return 10 * math.Log10(power/errors)
}

func littleEndian(values ...any) (data []byte) {
	for _, v := range values {
		data = must(binary.Append(data, binary.LittleEndian, v))
	}
	return data
}

func chunk(name string, body []byte) []byte {
	return slices.Concat([]byte(name), littleEndian(uint32(len(body))), body, make([]byte, len(body)%2))
}

func riff(chunks ...[]byte) []byte {
	return chunk("RIFF", slices.Concat([]byte("WAVE"), slices.Concat(chunks...)))
}

func formatChunk(tag, channels, rate, bytes, bits int, extension ...byte) []byte {
	fields := littleEndian(uint16(tag), uint16(channels), uint32(rate), uint32(rate*channels*bytes), uint16(channels*bytes), uint16(bits))
	return chunk("fmt ", append(fields, extension...))
}

func pcm16(samples []float32) (data []byte) {
	for _, x := range samples {
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(max(-32768, min(math.Round(float64(x)*32768), 32767)))))
	}
	return data
}

func wav16(rate int, samples []float32) []byte {
	return riff(formatChunk(1, 1, rate, 2, 16), chunk("data", pcm16(samples)))
}

func floatWAV(rate int, channels ...[]float32) []byte {
	var frames []float32
	for i := range channels[0] {
		for _, channel := range channels {
			frames = append(frames, channel[i])
		}
	}
	return riff(formatChunk(3, len(channels), rate, 4, 32), chunk("data", littleEndian(frames)))
}

const flacBlock = 576

// flacOf returns a FLAC file of 16 bits, and where each of its frames starts.
func flacOf(rate int, samples []float32) (file []byte, starts []int) {
	var out bytes.Buffer
	info := &meta.StreamInfo{BlockSizeMin: flacBlock, BlockSizeMax: flacBlock, SampleRate: uint32(rate), NChannels: 1, BitsPerSample: 16}
	encoder := must(flac.NewEncoder(&out, info))
	for block := range slices.Chunk(samples, flacBlock) {
		subframe := &frame.Subframe{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, NSamples: len(block)}
		for _, x := range block {
			subframe.Samples = append(subframe.Samples, int32(x*32768))
		}
		header := frame.Header{HasFixedBlockSize: true, BlockSize: uint16(len(block)), SampleRate: uint32(rate), BitsPerSample: 16}
		starts = append(starts, out.Len())
		if err := encoder.WriteFrame(&frame.Frame{Header: header, Subframes: []*frame.Subframe{subframe}}); err != nil {
			panic(err)
		}
	}
	return out.Bytes(), starts
}

// mp3Of returns one second of sweep, as LAME coded it with no tag at a constant bit rate.
// At 44,100 it is stereo, and at 8,000 it is shorter.
func mp3Of(rate string) []byte { return must(os.ReadFile("testdata/sweep-" + rate + ".mp3")) }

func id3Tag(size int) []byte {
	header := []byte{'I', 'D', '3', 3, 0, 0, 0, byte(size >> 14), byte(size >> 7 & 0x7f), byte(size & 0x7f)}
	return append(header, make([]byte, size)...)
}

// examples holds a small file of each format.
func examples() map[string][]byte {
	samples := sweep(12000, 12000)
	flacFile, _ := flacOf(12000, samples)
	au := slices.Concat([]byte("dns."), littleEndian([]uint32{24, math.MaxUint32, 3, 12000, 1}), pcm16(samples))
	return map[string][]byte{WAV: wav16(12000, samples), AU: au, FLAC: flacFile, MP3: mp3Of("12000")}
}
