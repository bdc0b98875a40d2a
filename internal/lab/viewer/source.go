package viewer

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"net/http"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
)

const longestName = 120

// A source is an open file: a picture to send, or a reception.
type source struct {
	// ID is random, so that files of one name stay apart and nobody can guess another's.
	ID       string   `json:"id"`
	Name     string   `json:"name"`
	IMX      bool     `json:"imx"` // for any reception
	Width    int      `json:"width"`
	Height   int      `json:"height"`
	Color    bool     `json:"color"`
	Uploaded bool     `json:"uploaded,omitempty"`
	Notices  []string `json:"notices,omitempty"`
	// Digest tells whether a link was made on this picture, whatever its name and however it was opened.
	Digest string `json:"digest"`

	// One of these is set.
	picture  image.Image
	received []byte // holds an .imx file or symbols
	heard    *station.Finding
}

// readSource knows a file by its contents.
func readSource(name string, data []byte, limits Limits) (*source, error) {
	s := &source{ID: rand.Text(), Name: cleanName(name)}
	picture, pictureErr := limits.Decode(data)
	if pictureErr == nil {
		return s, s.setPicture(picture, limits)
	}
	if !errors.Is(pictureErr, imagefile.ErrNotPicture) {
		return nil, pictureErr
	}
	err := s.setReception(data, limits.MaxPixels)
	s.setDigest(data)
	if errors.Is(err, errNoReception) {
		err = fmt.Errorf("%w; %w", pictureErr, err)
	}
	return s, err
}

func (s *source) setPicture(p *imagefile.Picture, limits Limits) (err error) {
	s.picture, s.Notices = p.Image, p.Notices
	if limits.Frame != nil {
		notef := func(format string, args ...any) { s.Notices = append(s.Notices, fmt.Sprintf(format, args...)) }
		if s.picture, err = limits.Frame(p.Image, notef); err != nil {
			return err
		}
	}
	s.Width, s.Height = s.picture.Bounds().Dx(), s.picture.Bounds().Dy()
	switch m := s.picture.(type) {
	case *image.Gray:
		s.setDigest(m.Pix)
	case *image.RGBA:
		s.Color = true
		s.setDigest(m.Pix)
	}
	return nil
}

// setDigest starts with the size, so that the page can say how a link's picture differed.
func (s *source) setDigest(contents []byte) {
	sum := sha256.Sum256(contents)
	s.Digest = fmt.Sprintf("%dx%d-%x", s.Width, s.Height, sum[:4])
}

// cleanName leaves a name that is fit to show and to suggest for a download.
func cleanName(name string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	var shown []rune
	for _, r := range name {
		if unicode.IsGraphic(r) && len(shown) < longestName {
			shown = append(shown, r)
		}
	}
	return cmp.Or(string(shown), "picture")
}

func (v *Viewer) findSource(id string) (*source, error) {
	if id == v.first.ID {
		return v.first, nil
	}
	if s, found := v.uploads.Get(id); found {
		return s, nil
	}
	return nil, localpage.Refusal(http.StatusNotFound, "the viewer no longer holds this file; open it again or reload the page")
}

func (v *Viewer) serveUpload(w http.ResponseWriter, r *http.Request) (*reply, error) {
	var s *source
	err := v.uploading.pass(r.Context(), func() error {
		data, err := localpage.ReadBody(w, r, v.limits.maxUpload)
		if err == nil {
			s, err = readSource(r.URL.Query().Get("name"), data, v.limits)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	s.Uploaded = true
	v.uploads.Add(s.ID, s)
	return jsonReply(s)
}
