//go:build !unix

package outside

import "os/exec"

// isolate can end only the program itself where there are no process groups.
func isolate(cmd *exec.Cmd) (endAll func() error) { return cmd.Cancel }
