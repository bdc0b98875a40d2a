//go:build !amd64 || purego

package ldpc

func vectorSweeps() []sweepFunc { return nil }
