//go:build !amd64 || purego

package simd

func weighMagnitudes([]uint16, *byte, uint16, []TapPair) bool { return false }
