package main

import (
	"io"
	"sync"
	"sync/atomic"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

// A progressBar stands at the foot of a terminal, below what is printed meanwhile.
// Where standard error is no terminal it shows nothing.
type progressBar struct {
	tasks atomic.Int64
	bar   *mpb.Bar // nil if none was shown

	mu        sync.Mutex
	container *mpb.Progress // nil while none is shown
}

// showProgress starts a bar. Until it stops, c may print from several goroutines.
func showProgress(c *console, tasks int) *progressBar {
	p := new(progressBar)
	if c.stderrWidth > 0 {
		p.container = mpb.New(mpb.WithOutput(c.stderr), mpb.WithWidth(40))
		// The time left goes by the mean pace, since single trials differ a thousandfold.
		p.bar = p.container.AddBar(0, mpb.AppendDecorators(
			decor.Percentage(decor.WCSyncSpace), decor.Name(", about "), decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")))
	}
	p.Skip(-tasks - 1) // one more stands for writing the report
	c.stderr = aboveBar{p, c.stderr}
	if c.stdoutWidth > 0 {
		c.stdout = aboveBar{p, c.stdout}
	}
	return p
}

func (p *progressBar) Advance(tasks int) {
	if p.bar != nil {
		p.bar.IncrBy(tasks)
	}
}

func (p *progressBar) Skip(tasks int) {
	if p.bar != nil {
		p.bar.SetTotal(p.tasks.Add(-int64(tasks)), false)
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

// aboveBar prints above the bar while there is one.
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
