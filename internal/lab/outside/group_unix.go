//go:build unix

package outside

import (
	"os/exec"
	"syscall"
)

// isolate gives the program a process group, which the terminal's Ctrl-C does not
// reach, so that it is never scored as a failure. endAll kills the whole group.
func isolate(cmd *exec.Cmd) (endAll func() error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd.Cancel
}
