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
	"encoding/json"
	"image"
	"mime"
	"net"
	"net/http"
	"runtime"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/localpage"
)

const (
	defaultMaxUpload = 256 << 20
	keptUploads      = 4
	keptEncodings    = 24
	keptArrivals     = 12
	maxKeptPixels    = 8 << 20
	maxKeptSymbols   = 1 << 20 // or a ratio of 1, if that is more
	minWorking       = 2
	maxWorking       = 4
	maxWaiting       = 32
)

//go:embed page
var page embed.FS

// Limits bound what a file may ask of the viewer.
type Limits struct {
	// Frame, if it is set, crops or scales every picture that is opened. What it tells notef is shown on the page.
	Frame func(m image.Image, notef func(format string, args ...any)) (image.Image, error)
	// Options apply to every picture that is opened, and their MaxPixels to receptions too.
	imagefile.Options
	maxUpload int64 // in bytes
}

// A Viewer is the page with its files and encodings.
type Viewer struct {
	limits    Limits
	first     *source
	uploads   *lru.Cache[string, *source]
	encodings *lru.Cache[encodingKey, *job[*experiment.File]]
	arrivals  *lru.Cache[arrivalKey, *arrival]
	// Each kind of work has a gate, so that a slow upload, encoder or repair does not stop the slider.
	uploading, encoding, drafting, decoding *gate
}

// New returns a viewer that opens with a picture or a reception. The name is only shown.
func New(name string, data []byte, limits Limits) (*Viewer, error) {
	limits.MaxPixels = cmp.Or(limits.MaxPixels, format.DefaultMaxPixels)
	limits.maxUpload = cmp.Or(limits.maxUpload, defaultMaxUpload)
	first, err := readSource(name, data, limits)
	if err != nil {
		return nil, err
	}
	working := min(max(runtime.GOMAXPROCS(0), minWorking), maxWorking)
	v := &Viewer{
		limits:    limits,
		first:     first,
		uploading: newGate(1, maxWaiting),
		encoding:  newGate(working, maxWaiting),
		drafting:  newGate(working, maxWaiting),
		decoding:  newGate(working, maxWaiting),
	}
	// Only a size below 1 is an error.
	v.uploads, _ = lru.New[string, *source](keptUploads)
	v.encodings, _ = lru.New[encodingKey, *job[*experiment.File]](keptEncodings)
	v.arrivals, _ = lru.New[arrivalKey, *arrival](keptArrivals)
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

// A reply is made before any of it is sent, so that a slow reader holds no turn at a gate.
type reply struct {
	contentType string
	body        []byte
	saveAs      string // a download's file name
}

func jsonReply(v any) (*reply, error) {
	body, err := json.Marshal(v)
	return &reply{contentType: "application/json", body: body}, err
}

// An endpoint's error goes to the page as plain text, and the page shows it.
type endpoint func(http.ResponseWriter, *http.Request) (*reply, error)

func (e endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a, err := e(w, r)
	if err != nil {
		localpage.SendError(w, err)
		return
	}
	if a.saveAs != "" {
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": a.saveAs}))
	}
	localpage.Send(w, a.contentType, a.body)
}
