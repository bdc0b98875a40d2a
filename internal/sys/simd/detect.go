//go:build !purego

package simd

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

func init() {
	x86 := &cpu.X86
	switch {
	case runtime.GOARCH == "arm64":
		supported = append(supported, Vector)
	case runtime.GOARCH == "amd64" && x86.HasAVX2 && x86.HasFMA && x86.HasBMI1 && x86.HasPOPCNT:
		supported = append(supported, Vector)
		if x86.HasAVX512F && x86.HasAVX512BW && x86.HasAVX512VL && x86.HasAVX512VNNI {
			supported = append(supported, AVX512)
		}
	}
	highest = supported[len(supported)-1]
}
