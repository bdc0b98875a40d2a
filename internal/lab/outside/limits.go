package outside

import (
	"context"
	"fmt"
	"os"
	"time"
)

type limits struct {
	time      time.Duration
	bytes     int64 // of the file written
	megabytes int64 // of memory; 0 for any
}

// watch returns the limit that a process passed, or nil once ctx ends.
func (l limits) watch(ctx context.Context, pid int, out string) error {
	deadline, tick := time.After(l.time), time.Tick(50*time.Millisecond)
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-deadline:
			return fmt.Errorf("ran past its time limit of %v", l.time)
		case <-tick:
			if l.megabytes > 0 && residentBytes(pid)/1e6 > l.megabytes {
				return fmt.Errorf("took more than its limit of %d megabytes", l.megabytes)
			}
			if err := l.checkSize(out); err != nil {
				return err
			}
		}
	}
}

func (l limits) checkSize(out string) error {
	if info, err := os.Stat(out); err == nil && (info.Size() > l.bytes || !info.Mode().IsRegular()) {
		return fmt.Errorf("wrote more than the %d bytes that this picture may take, or no plain file", l.bytes)
	}
	return nil
}

// residentBytes is 0 where the system does not tell.
func residentBytes(pid int) int64 {
	var mapped, resident int64
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	_, _ = fmt.Sscan(string(text), &mapped, &resident)
	return resident * int64(os.Getpagesize())
}
