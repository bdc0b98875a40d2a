//go:build !amd64 || purego

package fec

func vectorSweeps() []sweepFunc { return nil }
