//go:build unix

package browsertest

import (
	"syscall"
	"testing"
)

func TestSuspendedReceiverDoesNotAnswer(t *testing.T) {
	s := openStation(t)
	s.says("#waiting", "Listening…")
	check(t, s.cmd.Process.Signal(syscall.SIGSTOP))
	s.says("#problem", "does not answer")
	s.Expect(`!document.body.innerText.includes("Listening…")`)
	check(t, s.cmd.Process.Signal(syscall.SIGCONT))
	s.Wait(`problem.textContent === "" && waiting.textContent.includes("Listening…")`)
}
