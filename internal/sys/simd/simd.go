// Package simd chooses among vector kernels, and holds those for rows of samples.
//
// It is the only package that reads the processor's features. Every package with
// assembly follows one pattern, for an inner loop called f:
//
//   - fGo, in plain Go, defines the result.
//   - x_asm.go declares fVector, which x_amd64.s and x_arm64.s both hold, and may declare fAVX512.
//     It defines f, which asks [Use] and calls one of them or fGo.
//   - x_other.go defines f as fGo, for the other architectures and for -tags purego.
//   - A simdtest.Kernel tests and times each kernel against fGo.
//
// The calls are direct, because a table of functions would make their arguments escape.
// The kernels for rows leave a row's end to the Go loop, so vectorLen asks [Use] for them all.
package simd

import "runtime"

// A Level is an instruction set that kernels are written for. Each includes those before it.
type Level uint8

const (
	Go     Level = iota // no assembly
	Vector              // NEON on any arm64; AVX2 with FMA, BMI1 and POPCNT on amd64
	AVX512              // F, BW, VL and VNNI
)

func (l Level) String() string {
	if l == Vector && runtime.GOARCH == "arm64" {
		return "NEON"
	}
	return [...]string{"Go", "AVX2", "AVX512"}[l]
}

var (
	supported = []Level{Go}
	highest   Level // that Use grants
	// While watching is set, Use records its last argument in asked.
	watching bool
	asked    Level
)

// Use reports whether to run a kernel of the given level. Ask for the highest level first.
func Use(l Level) bool {
	if watching {
		asked = l
	}
	return l <= highest
}

// Supported lists the levels that this processor and this build can run, from Go upwards.
func Supported() []Level { return supported }

// Watch calls run as on a processor whose highest level is limit, and returns the level of the
// last kernel that ran. It is for package simdtest: no other goroutine may be running kernels.
func Watch(limit Level, run func()) Level {
	defer func(old Level) { highest, watching = old, false }(highest)
	highest, watching, asked = min(highest, limit), true, Go
	run()
	if asked > highest {
		return Go
	}
	return asked
}
