// Package live serves the page of "imgmux receive --view": the folder's pictures as they
// sharpen, a map of their packets, their senders' tracks, and the waterfall of live sound.
// The page can also lend the station its microphone, and play the sound of a picture.
//
// The page, in the folder page, polls for the station's state. Its pictures are
// the station's own PNG files, so watching costs no decoding.
package live

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"math"
	"net"
	"net/http"
	"strconv"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
	"golang.org/x/sync/semaphore"
)

const mostInputs = 8

//go:embed page
var page embed.FS

// Serve answers on a listener from [localpage.Listen] until ctx ends, and closes it.
func Serve(ctx context.Context, listener net.Listener, s *station.Station) error {
	routes, g := localpage.Routes(page), gallery{station.NewGallery(s), s}
	routes.HandleFunc("GET /api/state", g.serveState)
	routes.HandleFunc("GET /api/packets", g.serveNumbers)
	routes.Handle("GET /api/picture", localpage.Handler(g.servePNG))
	routes.Handle("GET /api/track", localpage.Handler(g.serveTrack))
	routes.HandleFunc("GET /api/monitor", func(w http.ResponseWriter, r *http.Request) {
		from, _ := strconv.ParseInt(r.URL.Query().Get("from"), 10, 64) // or else from the first row
		if monitor, ok := s.Monitor(r.URL.Query().Get("input"), from); ok {
			sendJSON(w, monitor)
		} else {
			http.Error(w, "no such input has live sound", http.StatusNotFound)
		}
	})
	mics := &microphones{station: s, open: map[string]*microphone{}}
	routes.Handle("POST /api/microphone", localpage.Handler(mics.servePiece))
	routes.HandleFunc("DELETE /api/microphone", mics.serveEnd)
	routes.Handle("POST /api/transmission", localpage.Handler(transmitter{semaphore.NewWeighted(1)}.serve))
	return localpage.Serve(ctx, listener, routes)
}

type gallery struct {
	*station.Gallery
	station *station.Station
}

type state struct {
	station.View
	Inputs     []station.Input `json:"inputs"`
	MoreInputs int             `json:"more_inputs"`
	Failure    string          `json:"failure"`
	Lost       station.Dropped `json:"lost"`
}

func (g gallery) serveState(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	choice := station.Choice{Sender: query.Get("sender"), ID: query.Get("id"), Follow: query.Get("follow") != "false"}
	choice.Page, _ = strconv.Atoi(query.Get("page")) // or else the chosen picture's
	now := state{View: g.View(choice), Inputs: []station.Input{}}

	// A pooled folder is thousands of inputs. Those that are open go first.
	inputs := g.station.Inputs()
	for _, ended := range []bool{false, true} {
		for _, in := range inputs {
			if in.Ended == ended && len(now.Inputs) < mostInputs {
				now.Inputs = append(now.Inputs, in)
			}
		}
	}
	now.MoreInputs = len(inputs) - len(now.Inputs)
	var err error
	if now.Lost, err = g.station.Trouble(); err != nil {
		now.Failure = err.Error()
	}
	sendJSON(w, now)
}

func (g gallery) serveNumbers(w http.ResponseWriter, r *http.Request) {
	sendJSON(w, append([]int{}, g.Numbers(r.FormValue("sender"), r.FormValue("id"))...))
}

func (g gallery) servePNG(w http.ResponseWriter, r *http.Request) error {
	png, err := g.PNG(r.FormValue("sender"), r.FormValue("id"))
	if err != nil {
		return localpage.Refusal(http.StatusNotFound, "no such picture is in the folder")
	}
	if !imagefile.IsIntactPNG(png) {
		return errors.New("its PNG is damaged")
	}
	// A browser would show 12 bits in 16 as black.
	if summary, _ := station.ReadSummary(png); r.Form.Has("shown") && summary.White > math.MaxUint8 {
		stretched, err := imagefile.Decode(png, 0)
		if err != nil {
			return err
		}
		var shown bytes.Buffer
		if err := imagefile.WritePNG(&shown, stretched.Image); err != nil {
			return err
		}
		png = shown.Bytes()
	}
	localpage.Send(w, "image/png", png)
	return nil
}

func (g gallery) serveTrack(w http.ResponseWriter, r *http.Request) error {
	format, known := trackFormats[r.FormValue("format")]
	if !known {
		return localpage.Refusal(http.StatusBadRequest, "the format must be gpx or kml")
	}
	sender := r.FormValue("sender")
	track := g.Track(sender)
	if len(track) == 0 {
		return localpage.Refusal(http.StatusNotFound, "no picture of this sender has a position")
	}
	file, err := format.marshal(sender, track)
	if err == nil {
		localpage.Send(w, format.contentType, file)
	}
	return err
}

func sendJSON(w http.ResponseWriter, v any) {
	body, _ := json.Marshal(v) // numbers and text cannot fail
	localpage.Send(w, "application/json", body)
}
