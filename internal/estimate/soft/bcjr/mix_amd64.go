//go:build !purego

package bcjr

import "golang.org/x/sys/cpu"

func (m *mix) fastest() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		mixAVX2(m)
	} else {
		m.portable()
	}
}

//go:noescape
func mixAVX2(m *mix)
