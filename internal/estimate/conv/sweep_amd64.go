//go:build !purego

package conv

import "github.com/imgmux/imgmux/internal/sys/simd"

func (s *sweep) fastest() {
	if simd.Use(simd.AVX2) {
		sweepAVX2(s)
	} else {
		sweepGo(s)
	}
}

//go:noescape
func sweepAVX2(s *sweep)
