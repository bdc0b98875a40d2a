package viewer

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// slowJob takes a minute, and gives the number of the attempt that finished.
func slowJob() (j *job[int32], cancelled *atomic.Int32) {
	var started atomic.Int32
	cancelled = new(atomic.Int32)
	return &job[int32]{work: func(ctx context.Context) (int32, error) {
		number := started.Add(1)
		select {
		case <-time.After(time.Minute):
			return number, nil
		case <-ctx.Done():
			cancelled.Add(1)
			return 0, ctx.Err()
		}
	}}, cancelled
}

func giveUpOn(t *testing.T, j *job[int32]) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, err := j.result(ctx); err != context.DeadlineExceeded {
		t.Errorf("a stale request got %v", err)
	}
}

func TestJobOutlivesTheSlidersStaleRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, _ := slowJob()
		for range 3 {
			giveUpOn(t, j)
			time.Sleep(abandonAfter / 2)
		}
		for range 2 {
			if attempt, err := j.result(t.Context()); attempt != 1 || err != nil {
				t.Errorf("got attempt %d, %v; want the first", attempt, err)
			}
			time.Sleep(time.Hour)
		}
	})
}

func TestUnwantedJobStopsAndCanStartAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, cancelled := slowJob()
		giveUpOn(t, j)
		time.Sleep(2 * abandonAfter)
		if cancelled.Load() != 1 {
			t.Error("the work goes on although nobody waits for it")
		}
		if attempt, err := j.result(t.Context()); attempt != 2 || err != nil {
			t.Errorf("got attempt %d, %v; want the second", attempt, err)
		}
	})
}

func TestJobThatFoundTheViewerBusyIsTriedAgain(t *testing.T) {
	var outcome error = errBusy
	j := &job[int]{work: func(context.Context) (int, error) { return 0, outcome }}
	if _, err := j.result(t.Context()); err != errBusy {
		t.Errorf("while busy: %v", err)
	}
	outcome = nil
	if _, err := j.result(t.Context()); err != nil {
		t.Errorf("afterwards: %v", err)
	}
}

func TestAJobsPanicReachesTheRequest(t *testing.T) {
	defer func() {
		if value := recover(); value != "boom" {
			t.Errorf("recovered %v", value)
		}
	}()
	(&job[int]{work: func(context.Context) (int, error) { panic("boom") }}).result(t.Context())
}
