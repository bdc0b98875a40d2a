//go:build unix

package cputime

import (
	"syscall"
	"time"
)

// used returns the processor time of all the program's threads so far.
func used() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
