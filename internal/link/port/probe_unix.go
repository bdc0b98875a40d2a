//go:build unix

package port

import (
	"os"
	"syscall"
)

// probeFlags open a terminal without waiting for its carrier, and without making it ours.
const probeFlags = os.O_RDONLY | syscall.O_NONBLOCK | syscall.O_NOCTTY
