package arith

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

type coder interface {
	Encode(*bitstream.Writer, []uint16) error
	Decode(*bitstream.Reader, []uint16)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func coders(weights []float64) map[string]coder {
	return map[string]coder{
		"static":   must(NewStatic(weights)),
		"adaptive": must(NewAdaptive(len(weights))),
		"halving":  &Adaptive{alphabet: len(weights), limit: uint32(len(weights) + 20)},
	}
}

func TestTheCoursesIntervals(t *testing.T) {
	code, message := must(NewExact([]float64{0.1, 0.2, 0.4, 0.2, 0.1})), []uint16{2, 1, 2, 4}
	for n, want := range [][2]int64{{0, 10000}, {3000, 7000}, {3400, 4200}, {3640, 3960}, {3928, 3960}} {
		got := must(code.Encode(message[:n]))
		if got.Low.Cmp(big.NewRat(want[0], 10000)) != 0 || got.High.Cmp(big.NewRat(want[1], 10000)) != 0 {
			t.Errorf("after %d symbols: got %v, want %v ten-thousandths", n, got, want)
		}
	}
	for _, value := range []*big.Rat{big.NewRat(3945, 10000), big.NewRat(0b01100101, 256), big.NewRat(3928, 10000)} {
		got := make([]uint16, 4)
		if err := code.Decode(value, got); err != nil || !slices.Equal(got, message) {
			t.Errorf("%v decodes to %v, %v", value, got, err)
		}
	}
}

func TestAMillionSymbolsCostTheirEntropy(t *testing.T) {
	zipf := make([]float64, 256)
	for i := range zipf {
		zipf[i] = 1 / float64(i+1)
	}
	for _, weights := range [][]float64{{0.1, 0.2, 0.4, 0.2, 0.1}, {0.99, 0, 0.01}, zipf} {
		// The message follows the pmf exactly, so that chance does not move its information.
		var message []uint16
		for symbol, p := range must(entropy.Normalize(weights)) {
			message = append(message, slices.Repeat([]uint16{uint16(symbol)}, int(math.Round(p*1e6)))...)
		}
		rand.New(rand.NewPCG(1, 0)).Shuffle(len(message), func(i, j int) { message[i], message[j] = message[j], message[i] })
		for _, name := range []string{"static", "adaptive"} {
			code := coders(weights)[name]
			var w bitstream.Writer
			if err := code.Encode(&w, message); err != nil {
				t.Fatal(err)
			}
			excess := float64(w.Len())/float64(len(message))/entropy.Entropy(weights) - 1
			t.Logf("%s, %d letters: %.4f %% over the entropy", name, len(weights), 100*excess)
			got := make([]uint16, len(message))
			if code.Decode(w.Reader(), got); math.Abs(excess) > 0.001 || !slices.Equal(got, message) {
				t.Errorf("%s, %d letters: too long, or decoded wrongly", name, len(weights))
			}
		}
	}
}

func TestDecodingStopsAtTheEndWhateverFollows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		weights := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1e-300, 1e-6, 0.1, 1, 50}), 0, 40).Draw(t, "weights")
		weights = append(weights, 1)
		message := rapid.SliceOfN(rapid.Uint16Max(uint16(len(weights)-1)), 0, 200).Draw(t, "message")
		message = slices.DeleteFunc(message, func(s uint16) bool { return weights[s] == 0 })
		for name, code := range coders(weights) {
			var w bitstream.Writer
			if err := code.Encode(&w, message); err != nil {
				t.Fatal(err)
			}
			for _, bit := range []string{"0", "1"} {
				r, got := must(bitstream.Parse(w.String()+strings.Repeat(bit, 70))), make([]uint16, len(message))
				if code.Decode(r, got); !slices.Equal(got, message) || r.Pos() != w.Len() {
					t.Fatalf("%s: got %v up to bit %d of %d", name, got, r.Pos(), w.Len())
				}
			}
		}
	})
}

// slowEncode keeps all of low, so it needs no carry.
func slowEncode(s *Static, message []uint16) string {
	low, width, length := new(big.Int), uint64(fullWidth), 64
	for _, symbol := range message {
		start, size := s.span(int(symbol))
		unit := width >> totalBits
		low.Add(low, new(big.Int).SetUint64(unit*uint64(start)))
		for width = unit * uint64(size); width < minWidth; width <<= digitBits {
			low.Lsh(low, digitBits)
			length += digitBits
		}
	}
	dropped := new(big.Int).SetUint64(width).BitLen() - 2
	low.Neg(low).Rsh(low, uint(dropped)).Neg(low)
	return fmt.Sprintf("%0*b", length-dropped, low)
}

// Messages decoded from 0111… and 1000… keep low just under ½, where a carry runs furthest.
func TestLongCarries(t *testing.T) {
	code := must(NewStatic([]float64{3, 5, 11}))
	for n := range 300 {
		for _, bits := range []string{"0" + strings.Repeat("1", n), "1" + strings.Repeat("0", n) + "1", strings.Repeat("1", n)} {
			message := make([]uint16, 1+n)
			code.Decode(must(bitstream.Parse(bits)), message)
			var w bitstream.Writer
			if err := code.Encode(&w, message); err != nil || w.String() != slowEncode(code, message) {
				t.Fatalf("got %s, %v; want %s", &w, err, slowEncode(code, message))
			}
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	errorOf := func(_ any, err error) error { return err }
	weights := []float64{1, 0, 1}
	var w bitstream.Writer
	for want, err := range map[string]error{
		"negative":                errorOf(NewStatic([]float64{-1})),
		"all zero":                errorOf(NewStaticCounts([]uint32{0})),
		"NaN":                     errorOf(NewExact([]float64{math.NaN()})),
		"not 0":                   errorOf(NewAdaptive(0)),
		"symbol 1, at position 1": must(NewStatic(weights)).Encode(&w, []uint16{0, 1}),
		"symbol 3, at position 0": must(NewStatic(weights)).Encode(&w, []uint16{3}),
		"symbol 4, at position 0": must(NewAdaptive(4)).Encode(&w, []uint16{4}),
		"symbol 1, at position 0": errorOf(must(NewExact(weights)).Encode([]uint16{1})),
		"outside [0, 1)":          must(NewExact(weights)).Decode(big.NewRat(1, 1), nil),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0, 200, 3, 0}, []byte("\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"))
	f.Add([]byte{1}, []byte{})
	f.Add([]byte{9, 8, 7}, []byte("any bits will do"))
	f.Fuzz(func(t *testing.T, counts, data []byte) {
		weights := make([]float64, len(counts))
		for i, count := range counts {
			weights[i] = math.Pow(float64(count), 5)
		}
		if _, err := entropy.Normalize(weights); err != nil {
			return
		}
		for name, code := range coders(weights) {
			message, again := make([]uint16, 100), make([]uint16, 100)
			code.Decode(bitstream.NewReader(data), message)
			var w bitstream.Writer
			if err := code.Encode(&w, message); err != nil {
				t.Fatalf("%s decoded a symbol that cannot occur: %v", name, err)
			}
			if code.Decode(w.Reader(), again); !slices.Equal(again, message) {
				t.Fatalf("%s: %v came back as %v", name, message, again)
			}
		}
	})
}
