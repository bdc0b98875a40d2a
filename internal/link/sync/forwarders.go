package sync

import "github.com/imgmux/imgmux/internal/link/signal"

type (
	Turn = signal.Orientation // FORWARDER
	Form = signal.Format      // FORWARDER
)
