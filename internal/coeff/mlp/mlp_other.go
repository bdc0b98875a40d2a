//go:build !(amd64 || arm64) || purego

package mlp

func weigh(b *Body, sums *Sums, early *[Early]byte) { weighGo(b, sums, early) }

func finish(b *Body, r *Result, sums *Sums, late *[Late]byte, head *Head) {
	finishGo(b, r, *sums, late, head)
}

func learn(h *Head, r *Result, errors *[Outputs]int32) { learnGo(h, r, errors) }
