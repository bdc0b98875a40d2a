package trellis

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/entropy"
	"pgregory.net/rapid"
)

const plain = -1 // in place of a mirror code's termination bit

var testCodes = [][]string{
	{"0"},
	{"0", "1"},
	{"0", "10", "11"},
	{"00", "01", "10"},
	{"00", "11", "010", "101", "0110"},
	{"1", "001", "011", "0000", "0100", "0101", "00010", "00011"},
}

func mustTrellis(t interface{ Fatal(...any) }, texts []string, weights []float64, termination int) *Trellis {
	words, err := entropy.ParseWords(texts...)
	if err != nil {
		t.Fatal(err)
	}
	code, err := entropy.NewCode(words)
	if err != nil {
		t.Fatal(err)
	}
	trellis, err := New(code, weights)
	if termination != plain {
		trellis, err = NewMirror(code, weights, termination)
	}
	if err != nil {
		t.Fatal(err)
	}
	return trellis
}

// slowEncode applies the mirror rules, a·(last bit of b) → 0·b and their opposites, from the end.
func slowEncode(words []string, termination int, message []uint16) string {
	invert := strings.NewReplacer("0", "1", "1", "0")
	bits := map[int]string{0: "0", 1: "1"}[termination]
	for _, symbol := range slices.Backward(message) {
		word := words[symbol]
		switch {
		case termination == plain:
			bits = word + bits
		case word[len(word)-1] == bits[0]:
			bits = "0" + word + bits[1:]
		default:
			bits = "1" + invert.Replace(word) + bits[1:]
		}
	}
	if termination != plain {
		bits = bits[:len(bits)-1]
	}
	return bits
}

// allMessages lists the messages whose codewords fill exactly n bits.
func allMessages(words []string, n int) [][]uint16 {
	if n == 0 {
		return [][]uint16{nil}
	}
	var messages [][]uint16
	for symbol, word := range words {
		if len(word) <= n {
			for _, rest := range allMessages(words, n-len(word)) {
				messages = append(messages, append(slices.Clone(rest), uint16(symbol)))
			}
		}
	}
	return messages
}

// A problem is small enough to solve by listing every message.
type problem struct {
	*Trellis
	words       []string
	probs, llr  []float64
	termination int
}

func drawProblem(t *rapid.T) problem {
	p := problem{words: rapid.SampledFrom(testCodes).Draw(t, "code"), termination: rapid.IntRange(plain, 1).Draw(t, "termination")}
	p.probs, _ = entropy.Normalize(rapid.SliceOfN(rapid.Float64Range(0.01, 1), len(p.words), len(p.words)).Draw(t, "weights"))
	p.llr = rapid.SliceOfN(rapid.Float64Range(-6, 6), 0, 10).Draw(t, "llr")
	p.Trellis = mustTrellis(t, p.words, p.probs, p.termination)
	return p
}

func (p problem) likelihood(message []uint16) float64 {
	likelihood := 1.0
	for _, symbol := range message {
		likelihood *= p.probs[symbol]
	}
	for i, bit := range slowEncode(p.words, p.termination, message) {
		if bit == '0' {
			likelihood *= math.Exp(p.llr[i])
		}
	}
	return likelihood
}

func (p problem) messagesOf(symbols int) [][]uint16 {
	return slices.DeleteFunc(allMessages(p.words, len(p.llr)), func(m []uint16) bool { return len(m) != symbols })
}

// checkSolvable reports whether there is a result to check.
func checkSolvable(t *rapid.T, messages [][]uint16, err error) bool {
	if len(messages) == 0 && !errors.Is(err, ErrNoPath) || len(messages) > 0 && err != nil {
		t.Fatalf("error %v with %d possible messages", err, len(messages))
	}
	return err == nil
}

func (p problem) checkLikeliest(t *rapid.T, messages [][]uint16, got []uint16, err error) {
	if !checkSolvable(t, messages, err) {
		return
	}
	if !slices.ContainsFunc(messages, func(m []uint16) bool { return slices.Equal(m, got) }) {
		t.Fatalf("%v is not a possible message", got)
	}
	for _, other := range messages {
		if p.likelihood(other) > p.likelihood(got)*(1+1e-9) {
			t.Fatalf("%v is likelier than %v", other, got)
		}
	}
}

func TestViterbiFindsTheLikeliestMessage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		got, err := p.Viterbi(p.llr)
		p.checkLikeliest(t, allMessages(p.words, len(p.llr)), got, err)
		for symbols := -1; symbols <= len(p.llr)+1; symbols++ {
			got, err := p.ViterbiCount(p.llr, symbols)
			p.checkLikeliest(t, p.messagesOf(symbols), got, err)
		}
	})
}

func TestBCJRGivesEachBitsPosterior(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		messages := allMessages(p.words, len(p.llr))
		got, err := p.BCJR(p.llr)
		if !checkSolvable(t, messages, err) {
			return
		}
		sums := make([][2]float64, len(p.llr))
		for _, message := range messages {
			for i, bit := range slowEncode(p.words, p.termination, message) {
				sums[i][bit-'0'] += p.likelihood(message)
			}
		}
		for i, sum := range sums {
			if want := math.Log(sum[0] / sum[1]); got[i] != want && !(math.Abs(got[i]-want) < 1e-9) {
				t.Fatalf("bit %d: got %g, want %g", i, got[i], want)
			}
		}
	})
}

func TestBCJRCountGivesEachSymbolsPosterior(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t)
		for symbols := range len(p.llr) + 1 {
			messages := p.messagesOf(symbols)
			got, err := p.BCJRCount(p.llr, symbols)
			if !checkSolvable(t, messages, err) {
				continue
			}
			total, sums := 0.0, map[[2]int]float64{}
			for _, message := range messages {
				likelihood := p.likelihood(message)
				total += likelihood
				for i, symbol := range message {
					sums[[2]int{i, int(symbol)}] += likelihood
				}
			}
			for i := range symbols {
				for symbol := range p.words {
					if want := sums[[2]int{i, symbol}] / total; !(math.Abs(got[i][symbol]-want) < 1e-9) {
						t.Fatalf("P(symbol %d of %d is %d) = %g, want %g", i, symbols, symbol, got[i][symbol], want)
					}
				}
			}
		}
	})
}

func TestAMessageFarFromTheLawDoesNotUnderflow(t *testing.T) {
	trellis := mustTrellis(t, testCodes[2], []float64{1, 1e-30, 1e-60}, plain)
	got, err := trellis.BCJRCount(make([]float64, 200), 100)
	if err != nil || math.Abs(got[50][1]-1) > 1e-9 {
		t.Errorf("got %v, %v; want symbol 1 for certain", got[50], err)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	code, _ := entropy.Huffman([]float64{2, 1, 1, 0})
	trellis := mustTrellis(t, testCodes[2], []float64{2, 1, 1}, plain)
	errorOf := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"source has 2":        errorOf(New(code, []float64{1, 1})),
		"symbol 3 can occur":  errorOf(New(code, []float64{1, 1, 1, 1})),
		"negative":            errorOf(New(code, []float64{1, 1, -1, 0})),
		"0 or 1":              errorOf(NewMirror(code, []float64{1, 1, 1, 0}, 2)),
		"bit 1 is NaN":        errorOf(trellis.BCJR([]float64{0, math.NaN()})),
		"no message":          errorOf(trellis.Viterbi([]float64{math.Inf(-1)})),
		"send it in shorter ": errorOf(trellis.ViterbiCount(make([]float64, 150_000), 100_000)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func FuzzDecoders(f *testing.F) {
	f.Add(uint8(4), uint8(3), []byte{9, 9, 200, 200, 0, 127, 128})
	f.Add(uint8(8), uint8(0), []byte{})
	f.Fuzz(func(t *testing.T, choice, symbols uint8, data []byte) {
		words, termination := testCodes[int(choice)%len(testCodes)], int(choice)/len(testCodes)%3-1
		trellis := mustTrellis(t, words, slices.Repeat([]float64{1}, len(words)), termination)
		extremes := map[byte]float64{126: math.MaxFloat64, 127: math.Inf(1), 128: math.Inf(-1), 129: -math.MaxFloat64}
		llr := make([]float64, min(len(data), 500))
		for i := range llr {
			llr[i] = float64(int8(data[i])) + extremes[data[i]]
		}
		if got, err := trellis.Viterbi(llr); err == nil && len(slowEncode(words, termination, got)) != len(llr) {
			t.Errorf("%v does not take %d bits", got, len(llr))
		}
		if got, err := trellis.ViterbiCount(llr, int(symbols)); err == nil && len(got) != int(symbols) {
			t.Errorf("got %d symbols, want %d", len(got), symbols)
		}
		if got, _ := trellis.BCJR(llr); slices.ContainsFunc(got, math.IsNaN) {
			t.Errorf("NaN in %v", got)
		}
		if got, _ := trellis.BCJRCount(llr, int(symbols)); slices.ContainsFunc(slices.Concat(got...), math.IsNaN) {
			t.Errorf("NaN in %v", got)
		}
	})
}
