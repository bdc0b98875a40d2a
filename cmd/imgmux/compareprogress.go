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
	tasks, done atomic.Int64
	start       time.Time

	mu        sync.Mutex
	container *mpb.Progress // nil if there is no bar
	bar       *mpb.Bar
}

const barLength = 1000

// showProgress starts a bar. Until it stops, c may print from several goroutines.
func showProgress(c *console, tasks int) *progressBar {
	p := &progressBar{start: time.Now()}
	p.tasks.Store(int64(tasks))
	if c.stderrWidth > 0 {
		p.container = mpb.New(mpb.WithOutput(c.stderr), mpb.WithWidth(40))
		p.bar = p.container.AddBar(barLength, mpb.AppendDecorators(
			decor.Percentage(decor.WCSyncSpace),
			decor.Any(func(decor.Statistics) string { return timeLeft(time.Since(p.start), p.done.Load(), p.tasks.Load()) })))
	}
	c.stderr = aboveBar{p, c.stderr}
	if c.stdoutWidth > 0 {
		c.stdout = aboveBar{p, c.stdout}
	}
	return p
}

// timeLeft goes by the mean pace, since single trials differ a thousandfold.
func timeLeft(spent time.Duration, done, tasks int64) string {
	if done <= 0 || spent < time.Second {
		return ""
	}
	left := time.Duration(float64(spent) * float64(max(0, tasks-done)) / float64(done))
	return ", about " + max(time.Second, left.Round(time.Second)).String() + " left"
}

func (p *progressBar) Advance(tasks int) {
	if done := p.done.Add(int64(tasks)); p.bar != nil {
		// It stays short of its end, since the report is yet to be written.
		p.bar.SetCurrent(min(barLength*done/max(1, p.tasks.Load()), barLength-1))
	}
}

func (p *progressBar) Skip(tasks int) { p.tasks.Add(-int64(tasks)) }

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
