package viewer

import (
	"encoding/json"
	"errors"
	"mime"
	"net/http"

	"github.com/imgmux/imgmux/internal/sys/localpage"
)

// An answer is a whole response. It is made before any of it is sent, so that
// a slow reader holds no turn at a gate.
type answer struct {
	contentType string
	body        []byte
	saveAs      string // a download's file name
}

func jsonAnswer(v any) (*answer, error) {
	body, err := json.Marshal(v)
	return &answer{contentType: "application/json", body: body}, err
}

// A refusal is an error with a status of its own. Any other error comes from
// the user's file or settings, and is sent as 422.
type refusal struct {
	status int
	cause  string
}

func (r *refusal) Error() string { return r.cause }

// An endpoint's error goes to the page as plain text, and the page shows it.
type endpoint func(http.ResponseWriter, *http.Request) (*answer, error)

func (e endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a, err := e(w, r)
	if err != nil {
		refused := &refusal{status: http.StatusUnprocessableEntity}
		errors.As(err, &refused)
		http.Error(w, err.Error(), refused.status)
		return
	}
	if a.saveAs != "" {
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": a.saveAs}))
	}
	localpage.Send(w, a.contentType, a.body)
}
