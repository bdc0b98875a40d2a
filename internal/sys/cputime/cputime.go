// Package cputime is the clock for comparing speeds. Unlike the time of day, it
// stands still while other programs have the processor.
package cputime

import "time"

// Of returns the processor time that the whole program used while job ran.
func Of(job func()) time.Duration {
	start := used()
	job()
	return used() - start
}
