package experiment

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/modem"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// RunsPrograms reports whether a row's trials need another program than this.
func (p *Plan) RunsPrograms(row *Row) bool { return p.Channel != nil || row.Entry.Outside() }

// Programs returns the version of each other program that a valid plan runs, or names one that is missing.
func (p *Plan) Programs(ctx context.Context) (map[string]string, error) {
	var sources []func(context.Context) (map[string]string, error)
	known, _ := p.Known()
	for _, s := range known {
		if s.Outside() && slices.Contains(p.Schemes, s.Name) {
			sources = append(sources, s.Programs)
		}
	}
	if p.Channel != nil {
		sources = append(sources, p.Channel.Programs)
	}
	all := map[string]string{}
	for _, programs := range sources {
		some, err := programs(ctx)
		if err != nil {
			return nil, err
		}
		maps.Copy(all, some)
	}
	return all, nil
}

func (c Channel) checkOutside(scheme *format.Scheme) error {
	switch {
	case len(c.Settings) > 1:
		return fmt.Errorf("%s have no effect on --channel", catalog.Flags(catalog.AllShapes(), "and"))
	case catalog.IsBound(scheme):
		return fmt.Errorf("%s needs --%s, since the capacity of --channel is not known", scheme.Name, catalog.SNR.Flag)
	case c.Outside.Symbols && c.Soft:
		return errors.New("--soft is for a --channel of bits, and this one carries symbols")
	case !c.Outside.Symbols && !catalog.SendsBits(scheme):
		return fmt.Errorf("%s needs a channel of symbols", scheme.Name)
	}
	return nil
}

// transmitOutside is [File.Transmit] through the user's program.
func (f *File) transmitOutside(ctx context.Context, c Channel) (a *Arrival, err error) {
	a = new(Arrival)
	send := func(sent signal.Signal) (received signal.Signal, err error) {
		received, a.changed, err = c.Outside.Transmit(ctx, sent.Stored(), c.Soft, c.Settings[catalog.OutsideLevel], c.Seed)
		return received, err
	}
	if !c.CarriesSymbols() || !catalog.SendsBits(f.Scheme) {
		a.Signal, err = send(f.Signal)
		return a, err
	}
	a.Signal, err = throughModem(f.Signal.Stored(), c.Modulation, func(sent signal.Symbols) ([]modem.Estimate, error) {
		received, err := send(sent)
		if err != nil {
			return nil, err
		}
		return fitted(sent, received.(signal.Symbols)), nil
	})
	return a, err
}

// fitted equalises with the one gain and noise power that fit best, by least squares.
// A symbol that is missing, or is no number, counts as erased.
func fitted(sent, received signal.Symbols) []modem.Estimate {
	received = received[:min(len(received), len(sent))]
	var product complex128
	var sentEnergy, receivedEnergy, count float64
	for i, y := range received {
		if x := complex128(sent[i]); signal.Finite(y) {
			product += complex128(y) * complex(real(x), -imag(x))
			sentEnergy, receivedEnergy, count = sentEnergy+signal.Power(x), receivedEnergy+signal.Power(complex128(y)), count+1
		}
	}
	estimates := make([]modem.Estimate, len(sent))
	if product == 0 {
		return estimates
	}
	const highestSNR = 1e10 // stands for a channel with no noise
	gain := product / complex(sentEnergy, 0)
	power := signal.Power(gain)
	snr := power / max((receivedEnergy-power*sentEnergy)/count, power/highestSNR)
	for i, y := range received {
		if signal.Finite(y) {
			estimates[i] = modem.Estimate{Value: complex64(complex128(y) / gain), Precision: float32(snr)}
		}
	}
	return estimates
}
