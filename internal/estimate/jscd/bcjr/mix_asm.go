//go:build (amd64 || arm64) && !purego

package bcjr

import "github.com/imgmux/imgmux/internal/sys/simd"

func (m *mix) fastest() {
	if simd.Use(simd.Vector) {
		mixVector(m)
	} else {
		mixGo(m)
	}
}

//go:noescape
func mixVector(m *mix)
