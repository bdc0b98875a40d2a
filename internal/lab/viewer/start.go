package viewer

import (
	"net/http"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
)

// An offer is a panel that the user can choose.
type offer struct {
	Scheme codec.Scheme `json:"scheme"`
	catalog.Panel
	Color    chart.Color `json:"color,omitempty"`
	Corrects bool        `json:"corrects"`
}

// serveStart tells a page that has just loaded what it needs to start.
// Its file is the upload that the query names, if that is still held.
func (v *Viewer) serveStart(_ http.ResponseWriter, r *http.Request) (*answer, error) {
	opened, err := v.findSource(r.URL.Query().Get("source"))
	if err != nil {
		opened = v.first
	}
	offers := []offer{{Scheme: original, Panel: catalog.Panel{Title: "Original", Caption: "The picture before coding."}}}
	spare := chart.Sky
	for _, s := range offeredSchemes() {
		// Schemes that compare plots apart may share a colour, but here they share a curve.
		color := s.Color
		if slices.ContainsFunc(offers, func(o offer) bool { return o.Color == color }) {
			color, spare = spare, spare+1
		}
		offers = append(offers, offer{s.Name, s.Panel, color, s.Corrects})
	}
	var levels []level
	for _, p := range catalog.Levels() {
		levels = append(levels, describeLevel(p))
	}
	return jsonAnswer(map[string]any{
		"source":    opened,
		"schemes":   append([]codec.Scheme{original}, catalog.Names(offeredSchemes())...),
		"offers":    offers,
		"levels":    levels,
		"maxUpload": v.limits.MaxUpload,
	})
}
