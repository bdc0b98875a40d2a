// Package viewer serves the live page of "imgmux view": it sends a picture
// through the real codec and channel as the user moves the controls.
//
// The page, in the folder page, asks for one frame a panel. A request names all
// that its frame depends on, so the server holds nothing but caches.
package viewer

import (
	"cmp"
	"context"
	"embed"
	"image"
	"net"
	"net/http"
	"runtime"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/localpage"
)

const (
	defaultMaxUpload = 256 << 20
	keptUploads      = 4
	keptEncodings    = 24
	keptArrivals     = 12
	mostKeptPixels   = 8 << 20
	leastWorking     = 2
	mostWorking      = 4
	mostWaiting      = 32
)

//go:embed page
var page embed.FS

// Limits bound what a file may ask of the viewer.
type Limits struct {
	// Frame, if it is set, crops or scales every picture that is opened. What it tells notef is shown on the page.
	Frame func(m image.Image, notef func(format string, args ...any)) (image.Image, error)
	// MaxPixels defaults to codec.DefaultMaxPixels.
	MaxPixels int64
	// MaxUpload is in bytes and defaults to 256 MiB.
	MaxUpload int64
	// Range and IgnoreProfile are as in [imagefile.Options], for every picture that is opened.
	Range         imagefile.Range
	IgnoreProfile bool
}

// A Viewer is the page with its files and encodings.
type Viewer struct {
	limits    Limits
	first     *source
	uploads   cache[string, *source]
	encodings cache[encodingKey, *job[*experiment.File]]
	arrivals  cache[arrivalKey, *arrival]
	// Each kind of work has a gate, so that a slow upload, encoder or repair does not stop the slider.
	uploading, encoding, drafting, decoding *gate
}

// New returns a viewer that opens with a picture or a reception. The name is only shown.
func New(name string, data []byte, limits Limits) (*Viewer, error) {
	limits.MaxPixels = cmp.Or(limits.MaxPixels, codec.DefaultMaxPixels)
	limits.MaxUpload = cmp.Or(limits.MaxUpload, defaultMaxUpload)
	first, err := readSource(name, data, limits)
	if err != nil {
		return nil, err
	}
	working := min(max(runtime.GOMAXPROCS(0), leastWorking), mostWorking)
	v := &Viewer{
		limits:    limits,
		first:     first,
		uploading: newGate(1, mostWaiting),
		encoding:  newGate(working, mostWaiting),
		drafting:  newGate(working, mostWaiting),
		decoding:  newGate(working, mostWaiting),
	}
	v.uploads.limit = keptUploads
	v.encodings.limit = keptEncodings
	v.arrivals.limit = keptArrivals
	return v, nil
}

// Serve answers on a listener from [localpage.Listen] until ctx ends, and closes it.
func (v *Viewer) Serve(ctx context.Context, listener net.Listener) error {
	return localpage.Serve(ctx, listener, v.handler())
}

func (v *Viewer) handler() http.Handler {
	routes := localpage.Routes(page)
	routes.Handle("GET /api/start", endpoint(v.serveStart))
	routes.Handle("POST /api/source", endpoint(v.serveUpload))
	routes.Handle("GET /api/frame", v.panelEndpoint(v.makeFrame))
	routes.Handle("GET /api/picture", v.panelEndpoint(v.savePicture))
	routes.Handle("GET /api/sent", v.panelEndpoint(saveSent))
	routes.Handle("GET /api/received", v.panelEndpoint(saveReceived))
	return routes
}
