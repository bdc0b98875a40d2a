//go:build !purego

package simd

// weighMagnitudes reports whether it could run.
//
//go:noescape
func weighMagnitudes(dst []uint16, src *byte, start uint16, taps []TapPair) bool
