//go:build (amd64 || arm64) && !purego

package mlp

import "github.com/imgmux/imgmux/internal/sys/simd"

func weigh(b *Body, sums *Sums, early *[Early]byte) {
	switch {
	case simd.Use(simd.AVX512):
		weighAVX512(b, sums, early)
	case simd.Use(simd.Vector):
		weighVector(b, sums, early)
	default:
		weighGo(b, sums, early)
	}
}

//go:noescape
func weighVector(b *Body, sums *Sums, early *[Early]byte)

//go:noescape
func weighAVX512(b *Body, sums *Sums, early *[Early]byte)

func finish(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head) {
	switch {
	case simd.Use(simd.AVX512):
		finishAVX512(b, r, sums, late, head)
	case simd.Use(simd.Vector):
		finishVector(b, r, sums, late, head)
	default:
		finishGo(b, r, *sums, late, head)
	}
}

//go:noescape
func finishVector(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head)

//go:noescape
func finishAVX512(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head)

func learn(h *Head, r *Result, errors *[Outputs]int32) {
	switch {
	case simd.Use(simd.AVX512):
		learnAVX512(h, r, errors)
	case simd.Use(simd.Vector):
		learnVector(h, r, errors)
	default:
		learnGo(h, r, errors)
	}
}

//go:noescape
func learnVector(h *Head, r *Result, errors *[Outputs]int32)

//go:noescape
func learnAVX512(h *Head, r *Result, errors *[Outputs]int32)
