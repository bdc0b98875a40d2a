package ofdm

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
	"gonum.org/v1/gonum/dsp/fourier"
)

// The tests' sound has the least rate that a recording may have.
const testRate, testSymbols = 8000, 200

func gaussian(count int, seed uint64) signal.Symbols {
	rng, data := rand.New(rand.NewPCG(seed, 0)), make(signal.Symbols, count)
	for i := range data {
		data[i] = complex64(complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2)
	}
	return data
}

// modulated returns a frame whose header is all 1, at the tests' rate.
func modulated(data signal.Symbols) (sound []float32) {
	for part := range slices.Chunk(Modulate(signal.Symbols{1}, data).Samples, Rate/testRate) {
		sound = append(sound, part[0])
	}
	return sound
}

var usual = sync.OnceValues(func() (signal.Symbols, []float32) {
	data := gaussian(testSymbols*DataCells, 1)
	return data, modulated(data)
})

func silence(seconds float64) []float32 { return make([]float32, int(seconds*testRate)) }

func through(radio noise.Radio, sound []float32) []float32 {
	heard, err := radio.Transmit(slices.Concat(silence(1), sound, silence(1)), testRate, 1)
	if err != nil {
		panic(err)
	}
	return heard
}

// readOnes takes a header that is clearly there for one of a frame of testSymbols.
func readOnes(cells []modem.Estimate) ([]byte, int) {
	var sum, precision float32
	for _, c := range cells {
		sum, precision = sum+c.Precision*real(c.Value), precision+c.Precision
	}
	if precision < 20 || sum < precision/2 {
		return nil, 0
	}
	return []byte{1}, testSymbols
}

func receive(rate int, sound []float32) []*Frame {
	r := NewReceiver(rate, readOnes)
	r.Write(sound)
	r.Close()
	return r.Ended()
}

// effectiveSNR is that in 3 kHz at which a perfect receiver gets as much out of Gaussian data.
// It is the generalised mutual information, so a precision that is wrong lowers it too.
func effectiveSNR(sent signal.Symbols, f *Frame) float64 {
	var nats float64
	for i, e := range f.Data {
		p := float64(e.Precision)
		nats += math.Log1p(p) + p*(signal.Power(complex128(e.Value))/(1+p)-signal.Power(complex128(e.Value-sent[i])))
	}
	return 10 * math.Log10(math.Expm1(nats/float64(len(sent)))*Bandwidth/ReferenceBandwidth)
}

func each(sound []float32, change func(seconds, x float64) float64) []float32 {
	changed := make([]float32, len(sound))
	for i, x := range sound {
		changed[i] = float32(change(float64(i)/testRate, float64(x)))
	}
	return changed
}

func TestTheSoundIsAsSpecified(t *testing.T) {
	const symbols, faint = 2, 1e-3 // so that only the pilots have any peaks
	data := gaussian(symbols*DataCells, 2)
	for i := range data {
		data[i] *= faint
	}
	sound := Modulate(signal.Symbols{faint, -faint}, data).Samples
	if len(sound) != 3312*symbols+48 {
		t.Fatalf("%d samples", len(sound))
	}
	var gain complex128
	for n, headers := 0, 0; n < symbols; n++ {
		for k := range 152 {
			var got complex128 // by a literal DFT of the body
			for i := range 3072 {
				at := 3312*n + 240 + i
				got += complex(float64(sound[at]), 0) * turn(-1500*float64(at)/48000-float64((k-76)*i)/3072)
			}
			want := []complex128{1, 1i, -1, -1i}[signal.Pattern(152*(n+1)+k)>>62]
			switch control := (7*n + 9) % 38; {
			case k%19 == 7*n%19:
				want = complex(1-2*float64(signal.Pattern(k)>>63), 0)
			case k == control+38*(n%4):
			case k%38 == control:
				want, headers = want*complex(faint*float64(1-2*(headers%2)), 0), headers+1
			default:
				want, data = want*complex128(data[0]), data[1:]
			}
			if n+k == 0 {
				gain = got / want
			}
			// Cancelling the pilots' peaks moves every cell a little.
			if cmplx.Abs(got/gain-want) > 0.02 {
				t.Errorf("symbol %d, carrier %d: got %.4f, want %.4f", n, k, got/gain, want)
			}
		}
	}
}

func TestAnyDataStaysInTheBandAndUnderTheCrest(t *testing.T) {
	count := 75 * DataCells
	for name, data := range map[string]signal.Symbols{"Gaussian": gaussian(count, 3), "constant": slices.Repeat(signal.Symbols{1}, count)} {
		sound, spectrum := Modulate(signal.Symbols{1}, data).Samples, make([]complex128, 1<<18)
		for i, x := range sound {
			spectrum[i] = complex(float64(x), 0)
		}
		var total, inBand float64
		for i, z := range fourier.CoefficientsRadix2(spectrum)[:len(spectrum)/2] {
			if total += signal.Power(z); i*Rate >= 300*len(spectrum) && i*Rate <= 2700*len(spectrum) {
				inBand += signal.Power(z)
			}
		}
		clear(spectrum[len(spectrum)/2:])
		var peak, mean float64
		for _, z := range fourier.SequenceRadix2(spectrum)[:len(sound)] {
			peak, mean = max(peak, signal.Power(z)), mean+signal.Power(z)/float64(len(sound))
		}
		if crest := 10 * math.Log10(peak/mean); inBand < 0.995*total || crest > 7.5 {
			t.Errorf("%s: %.2f %% of the power is in the band, and the peak is %.2f dB over the mean", name, 100*inBand/total, crest)
		}
	}
}

func TestTheReceiverIsNearlyPerfectInNoise(t *testing.T) {
	data, sound := usual()
	for snr, mostLoss := range map[float64]float64{-8: 0.8, 0: 0.45, 10: 0.45, 20: 1.2} {
		frames := receive(testRate, through(noise.Radio{SNR: snr, Mistuning: 23}, sound))
		if len(frames) != 1 {
			t.Fatalf("%d frames at %g dB", len(frames), snr)
		}
		m := frames[0].Measured
		if got := effectiveSNR(data, frames[0]); got < snr-mostLoss || math.Abs(m.SNR-snr) > 0.5+mostLoss/2 ||
			math.Abs(m.Tuning-23) > 0.1 || math.Abs(m.Clock) > 20 || math.Abs(m.Start-1) > 0.001 {
			t.Errorf("at %g dB: as good as %.2f dB, and measured %+v", snr, got, m)
		}
	}
}

func TestTheReceiverIsToldNothing(t *testing.T) {
	data, sound := usual()
	at10 := func(radio noise.Radio) []float32 {
		radio.SNR = 10
		return through(radio, sound)
	}
	heard, middle := at10(noise.Radio{}), 7*testRate
	losing := func(ms float64) []float32 { return slices.Concat(heard[:middle], heard[middle+int(ms*testRate/1000):]) }
	level := math.Sqrt(meanPower(sound))
	echoes, rng := slices.Clone(heard), rand.New(rand.NewPCG(4, 0))
	for range 30 {
		delay := 16 + rng.IntN(testRate/25)
		for i, gain := delay, float32(0.04*rng.NormFloat64()); i < len(heard); i++ {
			echoes[i] += gain * heard[i-delay]
		}
	}
	for name, test := range map[string]struct {
		sound    []float32
		rate     int
		leastSNR float64
	}{
		"150 Hz high":      {at10(noise.Radio{Mistuning: 150}), testRate, 9.5},
		"150 Hz low":       {at10(noise.Radio{Mistuning: -150}), testRate, 9.5},
		"drifting":         {at10(noise.Radio{Mistuning: 30, Drift: -4}), testRate, 9.4},
		"a tuning step":    {slices.Concat(heard[:middle], at10(noise.Radio{Mistuning: 40})[middle:]), testRate, 9.2},
		"a fast clock":     {heard, testRate - 40, 9.5},
		"a slow clock":     {heard, testRate + 40, 9.5},
		"poor HF":          {at10(noise.Radio{Path: noise.PoorPath}), testRate, 6},
		"a room":           {echoes, testRate, 7.8},
		"faint":            {each(heard, func(_, x float64) float64 { return x * 1e-7 }), testRate, 9.5},
		"inverted and DC":  {each(heard, func(_, x float64) float64 { return 0.5 - x }), testRate, 9.5},
		"clipped":          {each(heard, func(_, x float64) float64 { return max(-level, min(x, level)) }), testRate, 6.3},
		"a whistle":        {each(heard, func(t, x float64) float64 { return x + 3*level*math.Sin(7000*t) }), testRate, 9},
		"turned down":      {each(heard, func(t, x float64) float64 { return x / (1 + 9*math.Floor(t/8)) }), testRate, 8},
		"2 s of silence":   {slices.Concat(heard[:middle], silence(2), heard[middle+2*testRate:]), testRate, 7.2},
		"NaN":              {slices.Concat(heard[:middle], []float32{float32(math.NaN()), float32(math.Inf(1))}, heard[middle+2:]), testRate, 9.5},
		"the start eaten":  {heard[3*testRate/2:], testRate, 8.9},
		"the second half":  {heard[len(heard)/2:], testRate, 2.6},
		"the first half":   {heard[:len(heard)/2], testRate, 2.6},
		"1 ms lost":        {losing(1), testRate, 9.1},
		"an alias's delay": {losing(10), testRate, 9.1},
		"37 ms lost":       {losing(37), testRate, 9.1},
		"a symbol lost":    {losing(69), testRate, 9.1},
		"a block lost":     {losing(19 * 69), testRate, 7.5},
		"0.1 s repeated":   {slices.Concat(heard[:middle+800], heard[middle:]), testRate, 9.1},
	} {
		frames := receive(test.rate, test.sound)
		if len(frames) != 1 {
			t.Errorf("%s: %d frames", name, len(frames))
		} else if got := effectiveSNR(data, frames[0]); !(got >= test.leastSNR) {
			t.Errorf("%s: as good as %.2f dB", name, got)
		}
	}
}

func meanPower(sound []float32) (power float64) {
	for _, x := range sound {
		power += float64(x*x) / float64(len(sound))
	}
	return power
}

func TestFramesBackToBackStayApart(t *testing.T) {
	data, sound := usual()
	other := gaussian(len(data), 5)
	onTheGrid := silence(float64(block-testSymbols%block)*SymbolSeconds - 0.001)
	for name, gap := range map[string][]float32{"no gap": nil, "the pilots go on": onTheGrid, "a long gap": silence(40)} {
		frames := receive(testRate, through(noise.Radio{SNR: 15}, slices.Concat(sound, gap, modulated(other), gap, sound)))
		if len(frames) != 3 {
			t.Fatalf("%s: %d frames", name, len(frames))
		}
		for i, sent := range []signal.Symbols{data, other, data} {
			if got := effectiveSNR(sent, frames[i]); !(got > 14) {
				t.Errorf("%s: frame %d is as good as %.2f dB", name, i, got)
			}
		}
	}
}

func TestAFrameGrowsAndEndsWithoutWaitingForTheInput(t *testing.T) {
	_, sound := usual()
	heard := slices.Concat(through(noise.Radio{SNR: 10}, sound), silence(2))
	r, last := NewReceiver(testRate, readOnes), 0
	var ended []*Frame
	var steps int
	for part := range slices.Chunk(heard, 7777) {
		r.Write(part)
		if f := r.Current(); f != nil {
			if cells := len(slices.DeleteFunc(f.Data, func(e modem.Estimate) bool { return e.Precision == 0 })); cells > last {
				steps, last = steps+1, cells
			}
		}
		ended = append(ended, r.Ended()...)
	}
	if steps < 5 || len(ended) != 1 || !slices.Equal(ended[0].Data, receive(testRate, heard)[0].Data) {
		t.Errorf("it grew %d times, and %d frames ended, or the pieces gave other data than the whole", steps, len(ended))
	}
}

func TestOtherSoundsMakeNoFrameAndTakeNoMemory(t *testing.T) {
	rng, quiet := rand.New(rand.NewPCG(6, 0)), silence(45)
	_, sound := usual()
	for name, sound := range map[string][]float32{
		"silence":         quiet,
		"noise":           each(quiet, func(_, _ float64) float64 { return rng.NormFloat64() }),
		"a sweep":         each(quiet, func(t, _ float64) float64 { return math.Sin(200 * t * t) }),
		"a buzz":          each(quiet, func(t, _ float64) float64 { return math.Mod(t*spacing*8, 1) }),
		"one block again": slices.Repeat(sound[:blockSamples*testRate/basebandRate], 100),
	} {
		r := NewReceiver(testRate, func([]modem.Estimate) ([]byte, int) { return nil, 0 })
		if name != "one block again" {
			r.readHeader = func([]modem.Estimate) ([]byte, int) { return []byte{1}, testSymbols }
		}
		r.Write(sound)
		if held := len(r.history.samples); held > (historyBlocks+3)*blockSamples {
			t.Errorf("%s: it holds %d samples", name, held)
		}
		if r.Close(); len(r.Ended()) > 0 {
			t.Errorf("%s gave a frame", name)
		}
	}
}

func TestAnyRateGivesTheSameBaseband(t *testing.T) {
	for _, rate := range []int{8000, 8001, 11025, 44100, 48000, 192000} {
		const frequency = 2600
		sound := make([]float32, rate/10)
		for i := range sound {
			sound[i] = float32(2 * math.Cos(2*math.Pi*frequency*float64(i)/float64(rate)))
		}
		baseband := newDownconverter(rate).convert(nil, sound)
		for i := 20; i < 380; i++ {
			if want := turn((frequency - centre) * float64(i) / basebandRate); cmplx.Abs(complex128(baseband[i])-want) > 0.01 {
				t.Fatalf("at %d a second, sample %d is %.3f, and not %.3f", rate, i, baseband[i], want)
			}
		}
	}
}

// FuzzReceiver splices pieces of a frame, so that it reaches every way in which segments can meet.
func FuzzReceiver(f *testing.F) {
	f.Add([]byte{0, 100, 30, 90, 200, 55, 0, 255})
	f.Add([]byte{250, 40, 0, 3, 9, 9, 120, 200})
	_, sound := usual()
	f.Fuzz(func(t *testing.T, pieces []byte) {
		var spliced []float32
		for i := 0; i+1 < min(len(pieces), 12); i += 2 {
			rest := sound[int(pieces[i])*len(sound)/256:]
			spliced = append(spliced, rest[:min(len(rest), 276*int(pieces[i+1]))]...)
		}
		for _, frame := range receive(testRate, spliced) {
			for _, e := range frame.Data {
				if !signal.Finite(e.Value) || !(e.Precision >= 0) {
					t.Fatalf("an estimate is %v", e)
				}
			}
			if len(frame.Data) != testSymbols*DataCells || math.IsNaN(frame.SNR+frame.Tuning+frame.Clock+frame.Start) {
				t.Errorf("%d cells, %+v", len(frame.Data), frame.Measured)
			}
		}
	})
}
