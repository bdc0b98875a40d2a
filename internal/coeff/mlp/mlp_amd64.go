//go:build !purego

package mlp

import "github.com/imgmux/imgmux/internal/sys/simd"

func weigh(b *Body, sums *Sums, early *[Early]byte) {
	if simd.Use(simd.AVX2) {
		weighAVX2(b, sums, early)
	} else {
		weighGo(b, sums, early)
	}
}

//go:noescape
func weighAVX2(b *Body, sums *Sums, early *[Early]byte)

func finish(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head) {
	if simd.Use(simd.AVX2) {
		finishAVX2(b, r, sums, late, head)
	} else {
		finishGo(b, r, *sums, late, head)
	}
}

//go:noescape
func finishAVX2(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head)

func learn(h *Head, r *Result, errors *[Outputs]int32) {
	if simd.Use(simd.AVX2) {
		learnAVX2(h, r, errors)
	} else {
		learnGo(h, r, errors)
	}
}

//go:noescape
func learnAVX2(h *Head, r *Result, errors *[Outputs]int32)
