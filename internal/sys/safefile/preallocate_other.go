//go:build !linux

package safefile

import "os"

func preallocate(*os.File, int64) {}
