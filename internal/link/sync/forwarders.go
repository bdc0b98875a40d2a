package sync

import "github.com/imgmux/imgmux/internal/link/signal"

// Earlier names.
type (
	Turn  = signal.Orientation // FORWARDER
	Form  = signal.Format      // FORWARDER
	Guide = Hints              // FORWARDER
)
