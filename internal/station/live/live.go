// Package live serves the page of "imgmux receive --view": the pictures as they
// sharpen, a map of their packets, and the waterfall of live sound. The page can also
// lend the station its microphone, and play the sound of a picture.
//
// The page, in the folder page, polls for the station's state. Its pictures are
// the station's own PNG files, so watching costs no decoding.
package live

import (
	"context"
	"embed"
	"encoding/json"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
	"golang.org/x/sync/semaphore"
)

// mostShown keeps the page light after days of listening, or a flood.
const mostShown = 24

//go:embed page
var page embed.FS

// Serve answers on a listener from [localpage.Listen] until ctx ends, and closes it.
func Serve(ctx context.Context, listener net.Listener, s *station.Station) error {
	routes := localpage.Routes(page)
	routes.HandleFunc("GET /api/state", func(w http.ResponseWriter, _ *http.Request) { sendJSON(w, stateOf(s)) })
	routes.HandleFunc("GET /api/packets", forPicture(s, func(w http.ResponseWriter, p station.Picture) {
		sendJSON(w, append([]int{}, s.Numbers(p.ID)...))
	}))
	routes.HandleFunc("GET /api/picture", forPicture(s, sendPNG))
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

type state struct {
	Inputs   []station.Input `json:"inputs"`
	Pictures []picture       `json:"pictures"`
	All      int             `json:"all"`
	Failure  string          `json:"failure"`
}

type picture struct {
	station.Transmission
	File          string `json:"file"` // the PNG's name, once there is one
	Rendered      int    `json:"rendered"`
	CorrectedBits int64  `json:"corrected_bits"`
	AgeMillis     int64  `json:"age_ms"`
}

func stateOf(s *station.Station) state {
	latest, all := s.Latest(mostShown)
	now := state{Inputs: s.Inputs(), Pictures: []picture{}, All: all}
	if err := s.Failure(); err != nil {
		now.Failure = err.Error()
	}
	for _, p := range latest {
		shown := picture{p.Transmission, "", p.Rendered, p.CorrectedBits, time.Since(p.Heard).Milliseconds()}
		if p.Output != "" {
			shown.File = filepath.Base(p.Output)
		}
		now.Pictures = append(now.Pictures, shown)
	}
	return now
}

// forPicture looks a request's id up among the station's pictures. It is never part of a path.
func forPicture(s *station.Station, send func(http.ResponseWriter, station.Picture)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if p, ok := s.Find(r.URL.Query().Get("id")); ok {
			send(w, p)
		} else {
			http.Error(w, "no such picture has been heard", http.StatusNotFound)
		}
	}
}

func sendPNG(w http.ResponseWriter, p station.Picture) {
	png, err := os.ReadFile(p.Output)
	if err != nil {
		http.Error(w, "this picture has no PNG", http.StatusNotFound)
		return
	}
	localpage.Send(w, "image/png", png)
}

func sendJSON(w http.ResponseWriter, v any) {
	body, _ := json.Marshal(v) // numbers and text cannot fail
	localpage.Send(w, "application/json", body)
}
