package contract

import (
	"context"
	"math/big"
	"reflect"
	"runtime"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/arith"
	"github.com/imgmux/imgmux/entropy/tcode"
	"github.com/imgmux/imgmux/entropy/trellis"
	"github.com/imgmux/imgmux/entropy/vlrs"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/mux"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/packet"
	"github.com/imgmux/imgmux/quant"
	"github.com/imgmux/imgmux/wavelet"
	"github.com/imgmux/imgmux/wavelet/planes"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var weights = []float64{3, 2, 1}

// argument returns a value for a parameter: an empty one, or a small one of the given length.
func argument(of reflect.Type, length int) reflect.Value {
	for _, value := range []any{context.Background(), new(bitstream.Writer), bitstream.NewReader(make([]byte, length)), big.NewRat(1, 3)} {
		if reflect.TypeOf(value) == of || of.Kind() == reflect.Interface && reflect.TypeOf(value).Implements(of) {
			return reflect.ValueOf(value)
		}
	}
	if of.Kind() == reflect.Pointer && length > 0 {
		return reflect.New(of.Elem())
	}
	if of.Kind() != reflect.Slice || length == 0 {
		return reflect.Zero(of)
	}
	slice := reflect.MakeSlice(of, length, length)
	if of.Elem().Kind() == reflect.Float64 {
		reflect.Copy(slice, reflect.ValueOf(weights))
	}
	return slice
}

// call tries a function with each mixture of empty and small arguments.
func call(t *testing.T, name string, function reflect.Value) {
	for mixture := range 1 << function.Type().NumIn() {
		var arguments []reflect.Value
		for i := range function.Type().NumIn() {
			arguments = append(arguments, argument(function.Type().In(i), len(weights)*(mixture>>i&1)))
		}
		if fault := panicOf(function, arguments); fault != nil {
			t.Errorf("%s%v: %v", name, arguments, fault)
			return
		}
	}
}

func panicOf(function reflect.Value, arguments []reflect.Value) (fault any) {
	defer func() { fault = recover() }()
	if function.Type().IsVariadic() {
		function.CallSlice(arguments)
	} else {
		function.Call(arguments)
	}
	return nil
}

func callMethods(t *testing.T, values ...any) {
	for _, value := range values {
		for method, function := range reflect.ValueOf(value).Methods() {
			call(t, reflect.TypeOf(value).String()+"."+method.Name, function)
		}
	}
}

func TestZeroValuesDoNotPanic(t *testing.T) {
	callMethods(t, new(bitstream.Reader), new(bitstream.Writer), new(quant.Uniform),
		new(wavelet.Plane), new(wavelet.Band), new(wavelet.Transform),
		new(entropy.Code), new(entropy.Word), new(arith.Static), new(arith.Adaptive), new(arith.Exact), new(arith.Interval),
		new(tcode.Code), new(tcode.Set), new(tcode.Word), new(trellis.Trellis), new(vlrs.System), new(vlrs.Rule),
		new(mux.Code), new(mux.Kind), new(noise.BSC), new(noise.AWGN), new(noise.GilbertElliott),
		new(codec.Options), new(codec.Damage),
		new(packet.Options), new(packet.Sender), new(packet.Receiver), new(packet.Input))
}

func TestEmptyArgumentsDoNotPanic(t *testing.T) {
	huffman, set := must(entropy.Huffman(weights)), must(tcode.Realize(2, tcode.Step{PrefixLen: 1, Copies: 1}))
	callMethods(t, huffman, set, must(tcode.NewCode(set, []uint16{0, 1, 2})), must(quant.MidTread(4, 1)),
		must(arith.NewStatic(weights)), must(arith.NewAdaptive(3)), must(arith.NewExact(weights)),
		must(trellis.New(huffman, weights)), must(vlrs.Mirror(huffman)), must(mux.New(mux.Exact, 3, []int{4, 3, 1})))
}

func TestFunctionsTakeNilAndZeroValues(t *testing.T) {
	for _, function := range []any{
		entropy.Efficiency, entropy.Entropy, entropy.Group, entropy.Histogram, entropy.HuffmanLengths, entropy.HuffmanMerges, entropy.MeanLength, entropy.Normalize,
		entropy.Product, entropy.Redundancy, entropy.Ungroup, entropy.Classify, entropy.Canonical, entropy.Fano,
		entropy.FixedLength, entropy.HuTucker, entropy.Huffman, entropy.NewCode, entropy.ShannonFano, entropy.ParseWords,
		arith.NewAdaptive, arith.NewExact, arith.NewStatic, arith.NewStaticCounts,
		tcode.Distribution, tcode.NewCode, tcode.SyncDelay, tcode.Match, tcode.NewSet, tcode.Realize,
		trellis.New, trellis.NewMirror, vlrs.Lexicographic, vlrs.Mirror, vlrs.New, vlrs.Parse, vlrs.RunLength,
		mux.BinaryPartition, mux.Partition, mux.FromPrefixCode, mux.FromTable, mux.New,
		planes.Split, planes.Join, codec.EncodeBytes, codec.DecodeBytes, codec.DecodeSoft, codec.Inspect,
		metrics.BitErrorRate, metrics.Levenshtein, metrics.MSE, metrics.PSNR, metrics.SSIM, metrics.SymbolErrorRate,
	} {
		value := reflect.ValueOf(function)
		call(t, runtime.FuncForPC(value.Pointer()).Name(), value)
	}
}
