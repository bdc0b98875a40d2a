//go:build !unix

package cputime

import "time"

var started = time.Now()

// used returns the time since the program started: the processor clock of
// Windows ticks only every 16 ms.
func used() time.Duration { return time.Since(started) }
