//go:build !purego

package bcjr

import "github.com/imgmux/imgmux/internal/sys/simd"

func (m *mix) fastest() {
	if simd.Use(simd.AVX2) {
		mixAVX2(m)
	} else {
		mixGo(m)
	}
}

//go:noescape
func mixAVX2(m *mix)
