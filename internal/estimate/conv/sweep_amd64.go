//go:build !purego

package conv

import "golang.org/x/sys/cpu"

func (s *sweep) fastest() {
	if cpu.X86.HasAVX2 {
		sweepAVX2(s)
	} else {
		s.portable()
	}
}

//go:noescape
func sweepAVX2(s *sweep)
