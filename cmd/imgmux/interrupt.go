package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// shutdownTime is what a graceful command has between a signal and its end.
const shutdownTime = 3 * time.Second

// An interrupter ends the process on Ctrl-C without leaving partial files.
type interrupter struct {
	// graceful is set while the command answers a cancelled context by itself.
	graceful atomic.Bool
	// dying is set once a signal has taken over the exit.
	dying atomic.Bool
}

func watchSignals() (context.Context, *interrupter) {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	in := new(interrupter)
	go func() {
		received := <-signals
		if in.graceful.Load() {
			cancel()
			select {
			case <-signals:
			case <-time.After(shutdownTime):
			}
		}
		in.dying.Store(true)
		safefile.Abandon()
		dieOf(received)
	}()
	return ctx, in
}

func (in *interrupter) exit(code int) {
	if in.dying.Load() {
		select {}
	}
	os.Exit(code)
}

// dieOf raises the signal again, because a shell stops its script only if the
// child was killed. Where that cannot be done it exits with the shell's code.
func dieOf(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(128 + int(s.(syscall.Signal)))
}
