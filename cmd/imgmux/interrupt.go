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
	// patient is set if that may take longer than shutdownTime.
	patient atomic.Bool
	// dying is set once a signal has taken over the exit.
	dying atomic.Bool
	// received is the number of the first signal, or 0.
	received atomic.Int32
	// outlivesReaders is set before the command starts, if it writes files.
	outlivesReaders bool
}

// suit sets how signals end a command that is about to start.
func (in *interrupter) suit(cmd *command) {
	in.graceful.Store(cmd.graceful)
	in.patient.Store(cmd.patient)
	in.outlivesReaders = !cmd.printsOnly
	if in.outlivesReaders {
		signal.Ignore(syscall.SIGHUP) // which the programs of outside codecs inherit
	}
}

func watchSignals() (context.Context, *interrupter) {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	// With SIGPIPE caught, a write to a closed pipe fails, and the console decides what that means.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, cancel := context.WithCancel(context.Background())
	in := new(interrupter)
	go func() {
		received := <-signals
		in.received.Store(int32(received.(syscall.Signal)))
		if in.graceful.Load() {
			cancel()
			wait := shutdownTime
			if in.patient.Load() {
				wait = time.Minute
			}
			select {
			case <-signals:
			case <-time.After(wait):
			}
		}
		in.dying.Store(true)
		safefile.Abandon()
		dieOf(received)
	}()
	return ctx, in
}

// exit ends the process with a command's code, or with the shell's code for the
// signal that cut it short. A server that is told to terminate has done its job.
func (in *interrupter) exit(code int) {
	if in.dying.Load() {
		select {}
	}
	s := syscall.Signal(in.received.Load())
	if s == syscall.SIGINT && code == exitOK || s != 0 && code == exitInterrupted {
		code = exitCodeOf(s)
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
	os.Exit(exitCodeOf(s.(syscall.Signal)))
}

// dieOfBrokenPipe ends the process in silence, as a filter does whose reader has gone.
// Go dies of SIGPIPE only in a write to standard output or error.
func dieOfBrokenPipe() {
	signal.Reset(syscall.SIGPIPE)
	os.Stdout.WriteString("\n")
	os.Exit(exitCodeOf(syscall.SIGPIPE))
}

func exitCodeOf(s syscall.Signal) int { return 128 + int(s) }
