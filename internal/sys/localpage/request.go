package localpage

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

// uploadTime keeps a stalled upload from holding its turn for ever.
const uploadTime = 2 * time.Minute

type refusal struct {
	status int
	reason string
}

func (r refusal) Error() string { return r.reason }

// Refusal returns an error that [SendError] answers with the given status.
func Refusal(status int, reason string) error { return refusal{status, reason} }

// SendError sends an error as plain text, for the page to show. It counts as
// a fault in what was sent, unless it is a [Refusal].
func SendError(w http.ResponseWriter, err error) {
	status := http.StatusUnprocessableEntity
	if refused, ok := errors.AsType[refusal](err); ok {
		status = refused.status
	}
	http.Error(w, err.Error(), status)
}

// A Handler's error goes to [SendError].
type Handler func(http.ResponseWriter, *http.Request) error

func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := h(w, r); err != nil {
		SendError(w, err)
	}
}

// ReadBody returns a request's body, or a [Refusal] if that has more bytes than the limit.
func ReadBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	tooLarge := Refusal(http.StatusRequestEntityTooLarge, fmt.Sprintf("the file is larger than the limit of %d bytes", limit))
	if r.ContentLength > limit {
		return nil, tooLarge
	}
	// The server clears the deadline.
	if err := http.NewResponseController(w).SetReadDeadline(time.Now().Add(uploadTime)); err != nil {
		return nil, err
	}
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	}
	return data, err
}
