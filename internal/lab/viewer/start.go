package viewer

import (
	"net/http"
	"slices"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/catalog"
)

// An offer is a panel that the user can choose.
type offer struct {
	Scheme codec.Scheme `json:"scheme"`
	catalog.Panel
	Corrects bool `json:"corrects"`
	// Drafts is set if a frame with an effort of 1 comes sooner, and can stand in for the real one.
	Drafts bool `json:"drafts"`
}

// serveStart tells a page that has just loaded what it needs to start.
func (v *Viewer) serveStart(http.ResponseWriter, *http.Request) (*answer, error) {
	offers := []offer{{Scheme: original, Panel: catalog.Panel{Title: "Original", Caption: "The picture before coding."}}}
	for _, s := range catalog.Schemes {
		offers = append(offers, offer{s.Name, s.Panel, s.Corrects, slices.Contains(s.Uses, catalog.Effort)})
	}
	slices.SortStableFunc(offers, func(a, b offer) int { return a.Shelter - b.Shelter })
	return jsonAnswer(map[string]any{
		"source":    v.first,
		"schemes":   append([]codec.Scheme{original}, catalog.Names(catalog.Schemes)...),
		"offers":    offers,
		"channel":   catalog.Shapes(catalog.BER),
		"maxUpload": v.limits.MaxUpload,
	})
}
