package viewer

import (
	"context"
	"image"
	"net/http"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/wavelet"
)

// A panel is one picture on the page: a source under some settings.
type panel struct {
	source *source
	settings
	file *experiment.File // if isSent
}

// isSent reports whether the panel's picture goes through the encoder and the channel.
func (p panel) isSent() bool { return !p.source.IMX && p.options.Scheme != original }

// hasIMX reports whether the panel has an .imx file of its own making.
func (p panel) hasIMX() bool { return p.isSent() && p.file.Scheme.Baseline == nil }

// panelEndpoint does work on the panel that a request names, once it is its turn.
func (v *Viewer) panelEndpoint(work func(context.Context, panel) (*answer, error)) endpoint {
	return func(_ http.ResponseWriter, r *http.Request) (a *answer, err error) {
		var p panel
		query := r.URL.Query()
		if p.source, err = v.findSource(query.Get("source")); err != nil {
			return nil, err
		}
		if p.source.IMX {
			p.switches = parseSwitches(query)
		} else if p.settings, err = parseSettings(query); err != nil {
			return nil, err
		}
		if p.isSent() {
			if p.file, err = v.encode(r.Context(), p); err != nil {
				return nil, err
			}
		}
		err = v.decoding.pass(r.Context(), func() error {
			a, err = work(r.Context(), p)
			return err
		})
		return a, err
	}
}

type encodingKey struct {
	source  string
	options codec.Options
}

// encode codes a panel's picture once, however many requests want it.
func (v *Viewer) encode(ctx context.Context, p panel) (*experiment.File, error) {
	options := p.options
	options.MaxPixels = v.limits.MaxPixels
	work := func(ctx context.Context) (file *experiment.File, err error) {
		err = v.encoding.pass(ctx, func() error {
			file, err = experiment.Encode(ctx, p.source.picture, catalog.Config{Options: options})
			return err
		})
		return file, explainOptions(err)
	}
	return v.encodings.keep(encodingKey{p.source.ID, options}, &job[*experiment.File]{work: work}).result(ctx)
}

// An arrival is what a panel has to show.
type arrival struct {
	picture image.Image // nil if the report has a Failure
	split   wavelet.Transform
	report  report
}

func (v *Viewer) receive(ctx context.Context, p panel) (*arrival, error) {
	switch {
	case p.source.IMX:
		return v.decodeIMX(ctx, p)
	case p.options.Scheme == original:
		return &arrival{picture: p.source.picture, split: splitOf(p.options)}, nil
	}
	return p.send(ctx)
}

func (v *Viewer) decodeIMX(ctx context.Context, p panel) (*arrival, error) {
	decoded, err := codec.DecodeBytes(ctx, p.source.received, &codec.DecodeOptions{Plain: !p.repair, MaxPixels: v.limits.MaxPixels})
	if err != nil {
		return nil, err
	}
	return &arrival{decoded.Image, splitOf(decoded.Info.Options), reportFile(decoded)}, nil
}

func (p panel) send(ctx context.Context) (*arrival, error) {
	received, err := p.file.Transmit(p.channel)
	if err != nil {
		return nil, err
	}
	reception, err := p.file.Receive(ctx, received, experiment.Decoding{Plain: !p.repair})
	if err != nil {
		return nil, err
	}
	a := &arrival{split: splitOf(p.file.Info.Options), report: reportTrial(p.file, received.Data, reception)}
	a.report.IMX = p.hasIMX()
	if reception.Failure == nil {
		a.picture = reception.Image
	}
	return a, nil
}

// splitOf returns the transform of a file, or the paper's for a picture that had none.
func splitOf(o codec.Options) wavelet.Transform {
	if o.Levels == 0 {
		return wavelet.Transform{Levels: 2, Packet: true}
	}
	return wavelet.Transform{Levels: o.Levels, Packet: o.Scheme != codec.MuxFEC}
}
