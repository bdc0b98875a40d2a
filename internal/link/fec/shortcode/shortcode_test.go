package shortcode

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

func designed(wordBytes int, ber float64) *Code {
	parity := int(math.Ceil(ParityBytes(wordBytes, ber, 0.02)))
	return New(wordBytes-parity, parity)
}

func randomWord(c *Code, rng *rand.Rand) []byte {
	data := make([]byte, c.dataBytes)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return c.Encode(data)
}

func flipped(word []byte, ber float64, rng *rand.Rand) []byte {
	word = slices.Clone(word)
	for i := range 8 * len(word) {
		if rng.Float64() < ber {
			word[i/8] ^= 0x80 >> (i % 8)
		}
	}
	return word
}

// failures counts the random words that try does not give back.
func failures(c *Code, trials int, try func(word []byte, rng *rand.Rand) []byte) (count int) {
	rng := rand.New(rand.NewPCG(1, uint64(c.Len())))
	for range trials {
		if word := randomWord(c, rng); !bytes.Equal(try(word, rng), word) {
			count++
		}
	}
	return count
}

func TestFewWordsFailAtTheDesignBER(t *testing.T) {
	for _, size := range []int{42, 250, 2042} {
		for _, ber := range []float64{0.001, 0.01, 0.1} {
			c, trials := designed(size, ber), 5+10000/size
			failed := failures(c, trials, func(word []byte, rng *rand.Rand) []byte {
				got, _ := c.Decode(signal.Received{Bytes: flipped(word, ber, rng)})
				return got
			})
			t.Logf("%d bytes, %d of parity, BER %v: %d of %d fail", size, c.parityBytes, ber, failed, trials)
			if failed > 1+trials/20 {
				t.Fail()
			}
		}
	}
}

func TestSoftInput(t *testing.T) {
	c := designed(250, 0.01)
	for name, channel := range map[string]struct{ flips, sigma float64 }{
		"twice the design BER":                 {0, 1 / 2.05},
		"hard decisions that claim to be soft": {0.01, 0.05},
	} {
		failed := failures(c, 50, func(word []byte, rng *rand.Rand) []byte {
			got, _ := c.Decode(signal.Samples(demodtest.Samples(rng, flipped(word, channel.flips, rng), signal.Orientation{}, channel.sigma)).Calibrate().Quantise())
			return got
		})
		if failed > 3 {
			t.Errorf("%s: %d of 50 words fail", name, failed)
		}
	}
}

func TestADropoutIsErased(t *testing.T) {
	c := designed(250, 0.01)
	failed := failures(c, 20, func(word []byte, rng *rand.Rand) []byte {
		rx := slices.Clone(word)
		clear(rx[rng.IntN(190):][:16])
		got, _ := c.Decode(signal.Received{Bytes: rx})
		return got
	})
	if failed > 1 {
		t.Errorf("%d of 20 words fail", failed)
	}
}

func TestSlipsAreUndone(t *testing.T) {
	c := designed(250, 0.01)
	for _, test := range []struct {
		slips   []int // in bytes
		allowed int
	}{{[]int{-1}, 1}, {[]int{1}, 1}, {[]int{2}, 1}, {[]int{-1, -1}, 3}, {[]int{-1, 1}, 3}, {[]int{-1, -1, -1}, 20}} {
		failed := failures(c, 30, func(word []byte, rng *rand.Rand) []byte {
			rx := flipped(word, 0.001, rng)
			for _, slip := range test.slips {
				at := rng.IntN(len(rx) - 2)
				rx = slices.Replace(rx, at, at+2, bytes.Repeat([]byte{0x5a}, 2+slip)...)
			}
			got, _, _ := sync.DecodeSlipped(c, signal.Received{Bytes: rx})
			return got
		})
		if t.Logf("slips %v: %d of 30 fail", test.slips, failed); failed > test.allowed {
			t.Fail()
		}
	}
}

func TestNoiseAndSilenceAreNoWords(t *testing.T) {
	c, rng := designed(250, 0.005), rand.New(rand.NewPCG(2, 2))
	noise := signal.Received{Bytes: flipped(make([]byte, 250), 0.5, rng)}
	for _, rx := range []signal.Received{noise, {}} {
		if _, ok := c.Decode(rx); ok {
			t.Errorf("%d bytes decoded", len(rx.Bytes))
		}
	}
	if _, _, ok := sync.DecodeSlipped(c, noise); ok {
		t.Error("noise decoded with slips")
	}
}

func BenchmarkNew(b *testing.B) {
	for _, size := range []int{250, 2042} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				designed(size, 0.01)
			}
		})
	}
}

func BenchmarkDecode(b *testing.B) {
	c, rng := designed(250, 0.01), rand.New(rand.NewPCG(3, 3))
	word := randomWord(c, rng)
	for _, ber := range []float64{0, 0.01, 0.5} {
		rx := signal.Received{Bytes: flipped(word, ber, rng)}
		b.Run(fmt.Sprint("BER ", ber), func(b *testing.B) {
			b.SetBytes(int64(len(word)))
			for b.Loop() {
				c.Decode(rx)
			}
		})
	}
	b.Run("slipped", func(b *testing.B) {
		rx := signal.Received{Bytes: slices.Delete(word, 99, 100)}
		for b.Loop() {
			sync.DecodeSlipped(c, rx)
		}
	})
}
