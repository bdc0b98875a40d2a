package signal_test

import (
	"bytes"
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/internal/link/fec/ldpc"
	"github.com/imgmux/imgmux/internal/link/fec/shortcode"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// psk and qam return Gray-coded constellations of unit power, by label.
func psk(size int) []complex128 {
	points := make([]complex128, size)
	for i := range size {
		points[i^i>>1] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(size))
	}
	return points
}

func qam(side int) []complex128 {
	points, unit := make([]complex128, side*side), math.Sqrt(1.5/float64(side*side-1))
	for i := range side {
		for q := range side {
			points[(i^i>>1)*side+(q^q>>1)] = complex(unit*float64(2*i+1-side), unit*float64(2*q+1-side))
		}
	}
	return points
}

// A modem is a constellation in Gaussian noise, with a demodulator that knows the channel.
type modem struct {
	points    []complex128
	snr       float64 // Es/N0, in dB
	fadeEvery int     // symbols between Rayleigh fades; 0 for none
}

// llrs returns the exact or the max-log LLRs of data.
func (m modem) llrs(r *rand.Rand, data []byte, maxLog bool) (llrs signal.LLRs) {
	width, n0, fade := bits.Len(uint(len(m.points)-1)), math.Pow(10, -m.snr/10), 1.0
	for at := 0; at < 8*len(data); at += width {
		if m.fadeEvery > 0 && at/width%m.fadeEvery == 0 {
			fade = math.Sqrt(r.ExpFloat64())
		}
		label := 0
		for i := range min(width, 8*len(data)-at) {
			label |= int(data[(at+i)/8]>>(7-(at+i)%8)&1) << i
		}
		heard := complex(fade, 0)*m.points[label] + complex(r.NormFloat64(), r.NormFloat64())*complex(math.Sqrt(n0/2), 0)
		var likelihoods [6][2]float64
		for label, point := range m.points {
			d := heard - complex(fade, 0)*point
			p := math.Exp(-(real(d)*real(d) + imag(d)*imag(d)) / n0)
			for i := range width {
				if sum := &likelihoods[i][label>>i&1]; maxLog {
					*sum = max(*sum, p)
				} else {
					*sum += p
				}
			}
		}
		for _, l := range likelihoods[:width] {
			llrs = append(llrs, float32(math.Log(l[0])-math.Log(l[1])))
		}
	}
	return llrs[:8*len(data)]
}

func asFloats(scale, clip float32) func(signal.LLRs) signal.File {
	return func(llrs signal.LLRs) (f signal.File) {
		for _, llr := range llrs {
			f.Data = signal.AppendFloats(f.Data, []float32{scale * max(-clip, min(clip, llr))})
		}
		return signal.File{Data: f.Data, Form: signal.Float32}
	}
}

func asInt8(scale, clip float64) func(signal.LLRs) signal.File {
	return func(llrs signal.LLRs) (f signal.File) {
		for _, llr := range llrs {
			f.Data = append(f.Data, byte(int8(math.Round(max(-clip, min(clip, scale*float64(llr)))))))
		}
		return f
	}
}

var stores = []struct {
	name   string
	maxLog bool
	store  func(signal.LLRs) signal.File
}{
	{"exact", false, asFloats(1, math.MaxFloat32)},
	{"max-log times 0.01", true, asFloats(0.01, 1e4)},
	{"times 3", false, asFloats(3, 1e4)},
	{"times 100", false, asFloats(100, 1e4)},
	{"clipped at 6", false, asFloats(1, 6)},
	{"int8", true, asInt8(8, 127)},
	{"int8 clipped at 100", false, asInt8(20, 100)},
}

// read takes a file as a receiver does that is not told its form.
func read(f signal.File, length int) signal.Received {
	for _, h := range f.Hypotheses() {
		if h.Form() == cmp.Or(f.Form, signal.Int8) {
			h.Load(signal.ToTheEnd)
			rx, _ := h.Extract(0, length, signal.Orientation{})
			return rx
		}
	}
	return signal.Received{}
}

// A code of rate 1/2 with one message.
type code struct {
	word    []byte
	decodes func(signal.Received) bool
}

func codes(t *testing.T) map[string]code {
	data := make([]byte, 1000)
	rand.NewChaCha8([32]byte{}).Read(data)
	long, _ := ldpc.New(len(data), 2*len(data))
	short := shortcode.New(125, 125)
	word := short.Encode(data[:125])
	return map[string]code{
		"ldpc": {long.Encode(data), func(rx signal.Received) bool {
			result, err := long.Decode(t.Context(), rx)
			return err == nil && result.LostBlocks == 0
		}},
		"shortcode": {word, func(rx signal.Received) bool {
			got, ok := short.Decode(rx)
			return ok && bytes.Equal(got, word)
		}},
	}
}

// Each modem is about 1 dB above the threshold of exact LLRs, where their signs alone fail.
func TestLLRsOfAnyConstellationAndScaleKeepTheirGain(t *testing.T) {
	for codeName, c := range codes(t) {
		for modemName, m := range map[string]modem{
			"8-PSK": {psk(8), 5.2, 0}, "16-QAM": {qam(4), 7, 0}, "64-QAM": {qam(8), 11.5, 0},
			"QPSK in fading": {psk(4), 4, 1}, "16-QAM in fading": {qam(4), 9.5, 1},
		} {
			for _, s := range stores {
				llrs := m.llrs(rand.New(rand.NewPCG(1, 2)), c.word, s.maxLog)
				if c.decodes(signal.Received{Bytes: llrs.Quantise().Bytes}) {
					t.Fatalf("%s, %s: the signs are enough", codeName, modemName)
				}
				if !c.decodes(read(s.store(llrs), len(c.word))) {
					t.Errorf("%s, %s, %s: lost", codeName, modemName, s.name)
				}
			}
		}
	}
}

func TestMisleadingMagnitudesDoNotLoseToTheSigns(t *testing.T) {
	for name, c := range codes(t) {
		llrs := modem{psk(4), 3.5, 0}.llrs(rand.New(rand.NewPCG(1, 2)), c.word, false)
		for i := range llrs {
			llrs[i] = 4 / llrs[i]
		}
		if !c.decodes(llrs.Quantise()) {
			t.Errorf("%s: lost", name)
		}
	}
}

// An exact demapper overflows to ±Inf at a high SNR, and those are its surest bits.
func TestOverflowedLLRsAreNotLost(t *testing.T) {
	data := make([]byte, 3000)
	rand.NewChaCha8([32]byte{}).Read(data)
	code, _ := ldpc.New(len(data), 3060)
	word := code.Encode(data)
	for _, snr := range []float64{24, 27, 30, 33, 36} {
		llrs := modem{psk(4), snr, 1}.llrs(rand.New(rand.NewPCG(1, 2)), word, false)
		if result, _ := code.Decode(t.Context(), signal.Samples(llrs).Calibrate().Quantise()); result.LostBlocks > 0 {
			t.Errorf("lost at %v dB", snr)
		}
	}
}

// Only the χ² test tells these from weak BPSK, and taking them for it costs 0.2 dB.
func TestLLRsOf8PSKKeepTheirScale(t *testing.T) {
	data := make([]byte, 3000)
	rand.NewChaCha8([32]byte{}).Read(data)
	llrs := modem{psk(8), 11.5, 0}.llrs(rand.New(rand.NewPCG(1, 2)), data, false)
	if got := signal.Samples(llrs).Calibrate()[0] / llrs[0]; got < 0.9 || got > 1.1 {
		t.Errorf("they are scaled by %g", got)
	}
}
