//go:build (amd64 || arm64) && !purego

package conv

import "github.com/imgmux/imgmux/internal/sys/simd"

func (s *sweep) fastest() {
	switch {
	case simd.Use(simd.AVX512):
		sweepAVX512(s)
	case simd.Use(simd.Vector):
		sweepVector(s)
	default:
		sweepGo(s)
	}
}

//go:noescape
func sweepVector(s *sweep)

//go:noescape
func sweepAVX512(s *sweep)
