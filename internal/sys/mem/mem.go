// Package mem allocates picture-sized buffers, and reuses scratch ones.
package mem

import (
	"image"
	"os"
	"runtime/debug"
	"unsafe"
)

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

// CollectEarly lets the program's garbage grow to a quarter of its heap, where Go's default is all of it.
// A heap of pictures has few pointers and is cheap to collect. GOGC overrides it.
// The caller keeps the ballast alive: it spaces out the collections of a small heap, and takes no pages.
func CollectEarly() (ballast []byte) {
	if os.Getenv("GOGC") != "" {
		return nil
	}
	ballast = make([]byte, 48<<20)
	debug.SetGCPercent(25)
	return ballast
}

// NewGray is [image.NewGray] at the origin, with memory from [Make].
func NewGray(width, height int) *image.Gray {
	return &image.Gray{Pix: Make[byte](width * height), Stride: width, Rect: image.Rect(0, 0, width, height)}
}

// NewRGBA is [image.NewRGBA] at the origin, with memory from [Make].
func NewRGBA(width, height int) *image.RGBA {
	return &image.RGBA{Pix: Make[byte](4 * width * height), Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
}

// Resize returns n elements of any value, in the memory of s if that is enough.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
