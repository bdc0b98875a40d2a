package main

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

// A progressBar stands at the foot of a terminal, below what is printed meanwhile.
// Where standard error is no terminal it shows nothing.
type progressBar struct {
	steps int64
	done  atomic.Int64
	start time.Time

	mu        sync.Mutex
	container *mpb.Progress // nil if there is no bar
	bar       *mpb.Bar
}

// showProgress starts a bar. Until it stops, c may print from several goroutines.
func showProgress(c *console, steps int) *progressBar {
	p := &progressBar{steps: int64(steps), start: time.Now()}
	if c.stderrWidth > 0 {
		p.container = mpb.New(mpb.WithOutput(c.stderr), mpb.WithWidth(40))
		// The last step is the writing of the report.
		p.bar = p.container.AddBar(p.steps+1, mpb.AppendDecorators(
			decor.Percentage(decor.WCSyncSpace),
			decor.Any(func(decor.Statistics) string { return timeLeft(time.Since(p.start), p.done.Load(), p.steps) })))
	}
	c.stderr = aboveBar{p, c.stderr}
	if c.stdoutWidth > 0 {
		c.stdout = aboveBar{p, c.stdout}
	}
	return p
}

// timeLeft goes by the mean pace, since single trials differ a thousandfold.
func timeLeft(spent time.Duration, done, steps int64) string {
	if done <= 0 || spent < time.Second {
		return ""
	}
	left := time.Duration(float64(spent) * float64(max(0, steps-done)) / float64(done))
	return ", about " + max(time.Second, left.Round(time.Second)).String() + " left"
}

// Advance may be called with less than 0, if work turns out to be undone.
func (p *progressBar) Advance(steps int) {
	if done := p.done.Add(int64(steps)); p.bar != nil {
		p.bar.SetCurrent(max(0, min(done, p.steps)))
	}
}

// stop takes the bar away. It may be called again.
func (p *progressBar) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.container != nil {
		p.bar.Abort(true)
		p.container.Wait()
		p.container = nil
	}
}

type aboveBar struct {
	*progressBar
	direct io.Writer
}

func (w aboveBar) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.container != nil {
		return w.container.Write(text)
	}
	return w.direct.Write(text)
}
