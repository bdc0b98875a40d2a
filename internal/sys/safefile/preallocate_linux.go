package safefile

import (
	"os"
	"syscall"
)

func preallocate(f *os.File, length int64) {
	const keepSize = 1
	_ = syscall.Fallocate(int(f.Fd()), keepSize, 0, length) // a full disk also fails the write
}
