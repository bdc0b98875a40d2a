package live

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
)

const (
	mostMicrophones = 4
	mostSoundBytes  = 1 << 20 // in a request
	// A microphone that sends nothing for so long has lost its page.
	microphonePatience = 30 * time.Second
)

// microphones joins the pieces that pages post into inputs of the station. A page names
// its stream, and gives each piece's offset, so that one may be sent twice and none is missed.
type microphones struct {
	station *station.Station
	mu      sync.Mutex
	open    map[string]*microphone
}

type microphone struct {
	idle *time.Timer

	mu     sync.Mutex // is held throughout a request, so a microphone takes the memory of one
	input  io.WriteCloser
	length int64
}

func (m *microphones) servePiece(w http.ResponseWriter, r *http.Request) error {
	offset, err := strconv.ParseUint(r.URL.Query().Get("offset"), 10, 62)
	if err != nil {
		return localpage.Refusal(http.StatusBadRequest, "the offset must be a count of bytes")
	}
	mic, err := m.find(r.URL.Query().Get("id"), offset == 0)
	if err != nil {
		return err
	}
	mic.mu.Lock()
	defer mic.mu.Unlock()
	piece, err := localpage.ReadBody(w, r, mostSoundBytes)
	if err != nil {
		return err
	}
	known := mic.length - int64(offset)
	if known < 0 {
		return localpage.Refusal(http.StatusConflict, fmt.Sprintf("the sound goes on at byte %d", mic.length))
	}
	n, err := mic.input.Write(piece[min(known, int64(len(piece))):])
	if mic.length += int64(n); err != nil {
		return localpage.Refusal(http.StatusGone, "this input has ended")
	}
	return nil
}

func (m *microphones) find(id string, mayOpen bool) (*microphone, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch mic := m.open[id]; {
	case mic != nil:
		mic.idle.Reset(microphonePatience)
		return mic, nil
	case !mayOpen:
		return nil, localpage.Refusal(http.StatusNotFound, "no such microphone is open")
	case len(m.open) >= mostMicrophones:
		return nil, localpage.Refusal(http.StatusTooManyRequests, fmt.Sprintf("it listens to %d microphones already", len(m.open)))
	}
	input, err := m.station.OpenMicrophone()
	if err != nil {
		return nil, localpage.Refusal(http.StatusGone, err.Error())
	}
	m.open[id] = &microphone{input: input, idle: time.AfterFunc(microphonePatience, func() { m.close(id) })}
	return m.open[id], nil
}

func (m *microphones) serveEnd(_ http.ResponseWriter, r *http.Request) {
	m.close(r.URL.Query().Get("id"))
}

// close keeps a microphone's place until its sound has been worked through.
func (m *microphones) close(id string) {
	m.mu.Lock()
	mic := m.open[id]
	m.mu.Unlock()
	if mic == nil {
		return
	}
	mic.input.Close()
	m.mu.Lock()
	defer m.mu.Unlock()
	if mic.idle.Stop(); m.open[id] == mic {
		delete(m.open, id)
	}
}
