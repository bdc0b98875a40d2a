package station

import "time"

// Between the rewrites of its PNG, a picture is reported this often. A flood gets no more lines than mostReports.
const (
	reportEvery = 5 * time.Second
	mostReports = 4
)

func (s *Station) reportUntil(ended <-chan struct{}) {
	for tick := time.Tick(reportEvery); ; {
		select {
		case <-tick:
			s.reportUntold()
		case <-ended:
			return
		}
	}
}

func (s *Station) reportUntold() {
	s.mu.Lock()
	defer s.mu.Unlock()
	reports := 0
	for _, r := range s.pictures {
		if r.untold && !r.stale && reports < mostReports {
			s.report(r)
			reports++
		}
	}
}

// report tells the operator of a live picture. Those from files are summed up at the end.
func (s *Station) report(r *record) {
	r.untold = false
	if r.live && s.options.Progress != nil {
		s.options.Progress(r.Picture)
	}
}
