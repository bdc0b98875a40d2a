package packet

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// None as DesignLoss, MaxLoss or DesignBER stands for zero, which would take the default.
const None = -1

// Options are a sender's parameters. A zero field takes its default, and so do all
// with a nil *Options.
type Options struct {
	// At most one of BPP and Bytes may be set.
	BPP   float64 // ceiling on one round of packets in bits a pixel, default 1
	Bytes int     // ceiling on one round of packets
	Size  int     // of a packet, default 256

	// DesignLoss is the rate of random loss at which 19 rounds in 20 give the full picture:
	// up to 0.9, default 0.2.
	DesignLoss float64
	// MaxLoss is the share that may be lost and still leave a picture: from DesignLoss,
	// which spends nothing on that, to 0.95; default 0.9.
	MaxLoss float64
	// DesignBER sets the code inside each packet: up to 0.1, default 0.005. None suits
	// links that check their own frames.
	DesignBER float64

	// Callsign is sent with the first picture: up to 15 printable ASCII characters.
	Callsign string
	// Gray drops the colour. A picture whose pixels are all grey is coded as grey anyway.
	Gray bool
	// Effort is from 1, the fastest, to 3, the best. The default goes by the picture's size.
	Effort int
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64
}

// withDefaults also turns None into 0.
func (o *Options) withDefaults() Options {
	full := *cmp.Or(o, &Options{})
	if full.Bytes == 0 {
		full.BPP = cmp.Or(full.BPP, 1)
	}
	share := func(value, byDefault float64) float64 {
		if value == None {
			return 0
		}
		return cmp.Or(value, byDefault)
	}
	full.DesignLoss, full.MaxLoss, full.DesignBER = share(full.DesignLoss, packet1.DefaultDesignLoss), share(full.MaxLoss, 0.9), share(full.DesignBER, 0.005)
	full.Size, full.MaxPixels = cmp.Or(full.Size, packet1.DefaultSize), cmp.Or(full.MaxPixels, DefaultMaxPixels)
	return full
}

// Validate returns a [codec.OptionError] for the first field that is out of range.
func (o *Options) Validate() error {
	full := o.withDefaults()
	require := func(holds bool, field, otherwise string) error {
		if holds {
			return nil
		}
		return format.OutOfRange{Field: field, Reason: otherwise}
	}
	printable := !strings.ContainsFunc(full.Callsign, func(r rune) bool { return r < ' ' || r > '~' })
	return publicError(cmp.Or(
		require(full.BPP == 0 || full.Bytes == 0, "BPP", "and Bytes cannot both be set"),
		require(full.BPP >= 0, "BPP", fmt.Sprintf("is %g; it must be above 0", full.BPP)),
		format.Within("Bytes", full.Bytes, 0, math.MaxInt),
		format.Within("Size", full.Size, MinSize, MaxSize),
		format.Within("DesignLoss", full.DesignLoss, 0, 0.9),
		format.Within("MaxLoss", full.MaxLoss, full.DesignLoss, 0.95),
		format.Within("DesignBER", full.DesignBER, 0, 0.1),
		require(printable && len(full.Callsign) <= packet1.MaxCallsign, "Callsign",
			fmt.Sprintf("is %q; it may have up to %d printable ASCII characters", full.Callsign, packet1.MaxCallsign)),
		format.Within("Effort", full.Effort, stream.BySize, stream.Best),
		require(full.MaxPixels > 0, "MaxPixels", "must be above 0"),
	))
}

func (o Options) design(s color.Shape) packet1.Design {
	return packet1.Design{
		Mode: packet1.ModeFor(o.Size, o.DesignBER, o.DesignLoss), Shape: s, Callsign: o.Callsign,
		DesignLoss: o.DesignLoss, MaxLoss: o.MaxLoss,
	}
}

func publicError(err error) error {
	if e, ok := err.(format.OutOfRange); ok {
		return &codec.OptionError{Field: e.Field, Reason: e.Reason}
	}
	return err
}
