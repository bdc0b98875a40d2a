//go:build !(amd64 || arm64) || purego

package ldpc

func sweep(degrees []int32, edges []edge, beliefs, messages []llr, scratch []edgeInput) (failed int) {
	return sweepGo(degrees, edges, beliefs, messages, scratch)
}
