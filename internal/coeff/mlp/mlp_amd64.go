//go:build !purego

package mlp

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1

func weighFast(b *Body, sums *Sums, early *[Early]byte) bool {
	if vectors {
		weighAVX2(b, sums, early)
	}
	return vectors
}

func finishFast(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head) bool {
	if vectors {
		finishAVX2(b, r, sums, late, head)
	}
	return vectors
}

func learnFast(h *Head, r *Result, errors *[Outputs]int32) bool {
	if vectors {
		learnAVX2(h, r, errors)
	}
	return vectors
}

//go:noescape
func weighAVX2(b *Body, sums *Sums, early *[Early]byte)

//go:noescape
func finishAVX2(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head)

//go:noescape
func learnAVX2(h *Head, r *Result, errors *[Outputs]int32)
