// Package simdtest tests and times vector kernels against their Go twins, as dav1d's checkasm does.
package simdtest

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/simd"
)

// trials is the number of inputs that each kernel is tested on.
const trials = 45

// A Kernel describes an inner loop that has assembly.
type Kernel struct {
	Name string
	// Levels are those that it has assembly for. A test fails if any of them does not run, or another does.
	Levels []simd.Level
	// New draws the inputs of a trial. Trial 0 is the one that is timed.
	// run calls the loop as the product does, and state points to all that run writes.
	New func(trial int, random *rand.Rand) (run func(), state any)
	// Equal compares two states. If it is nil, they must be identical.
	Equal func(got, want any) bool
}

func (k Kernel) draw(trial int) (run func(), state any) {
	return k.New(trial, rand.New(rand.NewPCG(uint64(trial), 1)))
}

// Test compares each kernel with its Go twin at each level. It skips if no assembly can run.
func Test(t *testing.T, kernels ...Kernel) {
	compared := false
	for _, k := range kernels {
		expected := simd.Go
		for _, level := range simd.Supported() {
			if slices.Contains(k.Levels, level) {
				expected = level
			}
			if run, _ := k.draw(0); simd.Watch(level, run) != expected {
				t.Fatalf("%s: on a processor with %v, the %v code does not run", k.Name, level, expected)
			}
		}
		for _, level := range k.Levels {
			t.Run(k.Name+"/"+level.String(), func(t *testing.T) {
				skipUnlessSupported(t, level)
				compared = true
				k.compare(t, level)
			})
		}
	}
	if !compared {
		t.Skip("no assembly ran")
	}
}

func (k Kernel) compare(t *testing.T, level simd.Level) {
	equal := k.Equal
	if equal == nil {
		equal = reflect.DeepEqual
	}
	for trial := range trials {
		runKernel, got := k.draw(trial)
		runGo, want := k.draw(trial)
		simd.Watch(simd.Go, runGo)
		if trial == 0 && reflect.DeepEqual(got, want) {
			t.Fatal("the state does not show that the loop ran")
		}
		if ran := simd.Watch(level, runKernel); ran != level {
			t.Fatalf("trial %d: the %v code ran", trial, ran)
		}
		if !equal(got, want) {
			t.Fatalf("trial %d: the result differs from that of Go", trial)
		}
	}
}

// Benchmark times each kernel and its Go twin.
func Benchmark(b *testing.B, kernels ...Kernel) {
	for _, k := range kernels {
		for _, level := range append([]simd.Level{simd.Go}, k.Levels...) {
			b.Run(k.Name+"/"+level.String(), func(b *testing.B) {
				skipUnlessSupported(b, level)
				run, _ := k.draw(0)
				simd.Watch(level, func() {
					for b.Loop() {
						run()
					}
				})
			})
		}
	}
}

func skipUnlessSupported(t testing.TB, level simd.Level) {
	if !slices.Contains(simd.Supported(), level) {
		t.Skipf("this processor or build has no %v", level)
	}
}
