package viewer

import (
	"context"
	"errors"
	"image"
	"net/http"
	"sync"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/experiment"
	"github.com/imgmux/imgmux/wavelet"
)

// A panel is one picture on the page: a source under some settings.
type panel struct {
	source *source
	settings
}

// isSent reports whether the panel's picture goes through the encoder and the channel.
func (p panel) isSent() bool { return !p.source.IMX && p.options.Scheme != original }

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
		err = v.coding.pass(r.Context(), func() error {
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

// encode codes a panel's picture once, however many requests want it. It goes
// on when they are cancelled: the slider's next request needs the same file.
func (v *Viewer) encode(ctx context.Context, p panel) (*experiment.File, error) {
	if !p.isSent() {
		return nil, errors.New("this picture was not sent, so it has no file to save")
	}
	options := p.options
	options.MaxPixels = v.limits.MaxPixels
	encoding := v.encodings.keep(encodingKey{p.source.ID, options}, sync.OnceValues(func() (*experiment.File, error) {
		return experiment.Encode(context.WithoutCancel(ctx), p.source.picture, options)
	}))
	file, err := encoding()
	return file, explainOptions(err)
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
	return v.send(ctx, p)
}

func (v *Viewer) decodeIMX(ctx context.Context, p panel) (*arrival, error) {
	decoded, err := codec.DecodeBytes(ctx, p.source.received, &codec.DecodeOptions{Plain: !p.repair, MaxPixels: v.limits.MaxPixels})
	if err != nil {
		return nil, err
	}
	return &arrival{decoded.Image, splitOf(decoded.Info.Options), reportFile(decoded)}, nil
}

func (v *Viewer) send(ctx context.Context, p panel) (*arrival, error) {
	file, err := v.encode(ctx, p)
	if err != nil {
		return nil, err
	}
	received, err := file.Transmit(p.channel)
	if err != nil {
		return nil, err
	}
	reception, err := file.Receive(ctx, received, !p.repair)
	if err != nil {
		return nil, err
	}
	a := &arrival{split: splitOf(file.Info.Options), report: reportTrial(file, received, reception)}
	a.report.IMX = p.options.Scheme != experiment.JPEGFEC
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
