// Package bigmem allocates picture-sized buffers.
package bigmem

import "unsafe"

const hugePage = 2 << 20

// Make is make([]T, n) that asks for huge pages where the system has them:
// faulting in a large picture 4 KiB at a time takes longer than transforming it.
func Make[T ~uint8 | ~int8 | ~uint16 | ~int16 | ~int32 | ~float32](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(s[0])); size >= hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}
