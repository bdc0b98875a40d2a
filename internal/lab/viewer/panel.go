package viewer

import (
	"context"
	"errors"
	"fmt"
	"image"
	"net/http"
	"net/url"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

// A panel is one picture on the page: a source under some settings.
type panel struct {
	source *source
	settings
	file *experiment.File // if isSent
}

// isSent reports whether the panel's picture goes through the encoder and the channel.
func (p panel) isSent() bool { return p.scheme != nil }

// panelEndpoint does work on the panel that a request names, once it is its turn.
func (v *Viewer) panelEndpoint(work func(context.Context, panel) (*reply, error)) endpoint {
	return func(_ http.ResponseWriter, r *http.Request) (a *reply, err error) {
		p, err := v.findPanel(r.URL.Query())
		if err != nil {
			return nil, err
		}
		_, finished := v.arrivals.Get(p.arrivalKey())
		turns := v.decoding
		if finished || p.draft {
			turns, p.draft = v.drafting, !finished
		}
		if p.isSent() {
			if p.file, err = v.encode(r.Context(), p); err != nil {
				return nil, err
			}
		}
		err = turns.pass(r.Context(), func() error {
			a, err = work(r.Context(), p)
			return err
		})
		return a, err
	}
}

func (v *Viewer) findPanel(query url.Values) (p panel, err error) {
	if p.source, err = v.findSource(query.Get("source")); err != nil {
		return p, err
	}
	if p.source.IMX {
		p.switches = parseSwitches(query)
		return p, nil
	}
	if p.settings, err = parseSettings(query); err != nil || !p.isSent() {
		return p, err
	}
	shape := color.ShapeOf(p.source.picture)
	if p.config.SymbolBudget(shape) > max(maxKeptSymbols, shape.Pixels()*shape.Planes()) {
		return p, errors.New("that is too many symbols for the viewer; it takes a ratio of 1")
	}
	p.config = p.channel.Fit(p.scheme, p.config, shape)
	return p, nil
}

type encodingKey struct {
	source string
	config format.Options
}

// encode codes a panel's picture once, however many requests want it.
func (v *Viewer) encode(ctx context.Context, p panel) (*experiment.File, error) {
	config := p.config
	config.MaxPixels = v.limits.MaxPixels
	if p.draftsFile() {
		config.Effort = draftEffort
	}
	work := func(ctx context.Context) (file *experiment.File, err error) {
		err = v.encoding.pass(ctx, func() error {
			file, err = experiment.Encode(ctx, p.source.picture, p.scheme, config)
			if err != nil && p.scheme.Emits == format.Symbols {
				return fmt.Errorf("with this “Bandwidth ratio”, %w", err)
			}
			return err
		})
		if errors.As(err, new(*format.BudgetError)) && p.channel.CarriesSymbols() {
			err = errors.New("“Bandwidth ratio” is too small for this picture; under Parameters, raise it or choose a larger modulation")
		}
		return file, explainOptions(err)
	}
	key, encoding := encodingKey{p.source.ID, config}, &job[*experiment.File]{work: work}
	if earlier, found, _ := v.encodings.PeekOrAdd(key, encoding); found {
		encoding = earlier
		v.encodings.Get(key) // marks it as used
	}
	return encoding.result(ctx)
}

// An arrival is what a panel has to show. It is shared, and so never changed.
type arrival struct {
	picture   image.Image     // nil if the report has a Failure
	reception *format.Decoded // of an opened file, whose picture may be deeper than the 8 bits shown
	split     wavelet.Transform
	report    report
}

type arrivalKey struct {
	encodingKey
	noise   string
	decoder experiment.Decoder
}

func (p panel) arrivalKey() arrivalKey {
	return arrivalKey{encodingKey{p.source.ID, p.config}, noiseSuffix(p.channel), p.decoder}
}

// receive keeps what took the full effort, so that another view of it, or saving it, is quick.
func (v *Viewer) receive(ctx context.Context, p panel) (a *arrival, err error) {
	if a, found := v.arrivals.Get(p.arrivalKey()); found {
		return a, nil
	}
	switch {
	case p.source.IMX:
		a, err = v.decodeReception(ctx, p)
	case p.isSent():
		a, err = p.send(ctx)
	default:
		return &arrival{picture: p.source.picture, split: wavelet.Transform{Levels: p.config.Levels, Packet: true}}, nil
	}
	if err == nil && !p.draft && int64(p.source.Width)*int64(p.source.Height) <= maxKeptPixels {
		v.arrivals.Add(p.arrivalKey(), a)
	}
	return a, err
}

func (p panel) send(ctx context.Context) (*arrival, error) {
	received, err := p.file.Transmit(p.channel)
	if err != nil {
		return nil, err
	}
	reception, err := p.file.Receive(ctx, received, p.decoding())
	if err != nil {
		return nil, err
	}
	a := &arrival{split: splitOf(p.file.Info), report: reportTrial(p.file, received, reception)}
	if p.channel.CarriesSymbols() {
		a.report.addSymbols(p.channel.Symbols(p.scheme, p.file.Info.Bytes), p.file.Info, p.channel.Modulation)
	}
	a.report.Saves = p.saves()
	if reception.Failure == nil {
		a.picture = reception.Image
	}
	if p.draftsFile() {
		a.report.Draft = "draft"
	} else if a.picture != nil && reception.Damage.Found && p.scheme.Heeds(format.Effort) {
		a.report.Draft = p.repairDraft()
	}
	return a, nil
}

// splitOf returns the transform of a file, or the paper's for a picture that had none.
func splitOf(info format.Info) wavelet.Transform {
	if info.Transform.Levels == 0 {
		return wavelet.Transform{Levels: format.Defaults.Levels, Packet: true}
	}
	return info.Transform
}
