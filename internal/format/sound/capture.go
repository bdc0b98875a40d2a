package sound

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

// Measured is what the receiver found out about the link.
type Measured = ofdm.Measured

// A Capture is what has been heard of one transmission, as equalised symbols. It never changes.
type Capture struct {
	ID uint64
	color.Shape
	Seconds float64
	// Measured is that of the best of its receptions, but its SNR has what the others add.
	Measured Measured

	message []byte
	data    []modem.Estimate
}

// newCapture takes over the frame's data.
func newCapture(f *ofdm.Frame) *Capture {
	for i, cell := range f.Data {
		f.Data[i] = rounded(cell)
	}
	h, err := parseHeader(f.Header)
	c := &Capture{ID: idOf(f.Header), Seconds: float64(h.symbols) * ofdm.SymbolSeconds, Measured: f.Measured, message: f.Header, data: f.Data}
	if err == nil {
		c.Shape = h.Shape
	}
	return c
}

func wasHeard(symbol []modem.Estimate) bool {
	return slices.ContainsFunc(symbol, func(cell modem.Estimate) bool { return cell.Precision > 0 })
}

// Heard returns the share of the transmission's time that it holds.
func (c *Capture) Heard() float64 {
	cells := 0
	for symbol := range slices.Chunk(c.data, ofdm.DataCells) {
		if wasHeard(symbol) {
			cells += len(symbol)
		}
	}
	return float64(cells) / float64(len(c.data))
}

// Information returns the capacity of its symbols in bits, by which captures of a transmission are ranked.
func (c *Capture) Information() (bits float64) {
	for _, cell := range c.data {
		if cell.Precision > 0 {
			bits += math.Log2(1 + float64(cell.Precision))
		}
	}
	return bits
}

// Combine is maximum-ratio combining of two captures with the same ID. Where one already
// holds the other's recording, their noise must not count twice, and it takes the better.
func Combine(a, b *Capture) *Capture {
	if len(a.data) != len(b.data) { // only a forged ID does that
		return a
	}
	if a.Information() < b.Information() {
		a, b = b, a
	}
	const stretch = 32 * ofdm.DataCells
	sum := *a
	sum.data = slices.Clone(a.data)
	for from := 0; from < len(a.data); from += stretch {
		to := min(from+stretch, len(a.data))
		shared := shareNoise(a.data[from:to], b.data[from:to])
		for i := from; i < to; i++ {
			switch x, y := a.data[i], b.data[i]; {
			case !shared && y.Precision > 0:
				x.Combine(y)
				sum.data[i] = rounded(x)
			case y.Precision > 1.5*x.Precision: // less may be another estimate of the same noise
				sum.data[i] = y
			}
		}
	}
	if gain := sum.meanPrecision() / a.meanPrecision(); gain > 0 {
		sum.Measured.SNR += 10 * math.Log10(gain)
	}
	return &sum
}

// meanPrecision is over the cells that were heard, and NaN if none was.
func (c *Capture) meanPrecision() float64 {
	var sum, count float64
	for _, cell := range c.data {
		if cell.Precision > 0 {
			sum, count = sum+float64(cell.Precision), count+1
		}
	}
	return sum / count
}

// shareNoise reports whether two sets of estimates differ by less than independent ones would. Their difference
// has the sum of their variances if they are independent, and the difference of these if one contains the other.
func shareNoise(a, b []modem.Estimate) bool {
	var found, halfway float64
	for i := range a {
		if x, y := float64(a[i].Precision), float64(b[i].Precision); x > 0 && y > 0 {
			weight := x * y / (x + y)
			found += weight * signal.Power(complex128(a[i].Value-b[i].Value))
			halfway += weight / min(x, y)
		}
	}
	return found < halfway
}

// ErrTooLittle is the error for a capture that gives no picture, as yet.
var ErrTooLittle = errors.New("too little has been heard for a picture")

// A Picture is a decoded capture.
type Picture struct {
	format.Decoded
	Callsign string
	Labels   label.Labels
}

// Decode returns the best picture that the capture gives.
func (c *Capture) Decode(ctx context.Context, o format.DecodeOptions) (*Picture, error) {
	h, err := parseHeader(c.message)
	if err != nil {
		return nil, err
	}
	o.MaxPixels = cmp.Or(o.MaxPixels, Scheme.MaxPixels)
	decoded, labels, err := hybrid.DecodePayload(ctx, &h.Layout, c.data, o)
	if err != nil {
		return nil, err
	}
	if decoded.Damage.Usable == 0 {
		return nil, ErrTooLittle
	}
	return &Picture{*decoded, callsignIn(labels), label.Unmarshal(labels)}, nil
}
