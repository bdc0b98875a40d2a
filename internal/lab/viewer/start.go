package viewer

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/scheme"
)

// An offer is a panel that the user can choose.
type offer struct {
	Scheme   string `json:"scheme"`
	Title    string `json:"title"`
	Caption  string `json:"caption"`
	Color    string `json:"color,omitempty"`
	Corrects bool   `json:"corrects"`
}

// serveStart tells a page that has just loaded what it needs to start.
// Its file is the upload that the query names, if that is still held.
func (v *Viewer) serveStart(_ http.ResponseWriter, r *http.Request) (*reply, error) {
	opened, err := v.findSource(r.URL.Query().Get("source"))
	if err != nil {
		opened = v.first
	}
	offers := []offer{{Scheme: original, Title: "Original", Caption: "The picture before coding."}}
	for _, s := range offeredSchemes() {
		// Schemes that compare plots apart may share a colour, but here they share a curve.
		free := slices.DeleteFunc([]string{s.Look.Color, "sky", "orange", "olive", "violet"}, func(color string) bool {
			return slices.ContainsFunc(offers, func(o offer) bool { return o.Color == color })
		})
		offers = append(offers, offer{s.Name, s.Look.Title, s.Look.Caption, cmp.Or(free...), s.Corrects()})
	}
	var levels []level
	for _, p := range catalog.Levels() {
		levels = append(levels, describeLevel(p))
	}
	return jsonReply(map[string]any{
		"source":    opened,
		"offers":    offers,
		"levels":    levels,
		"maxUpload": v.limits.maxUpload,
	})
}

// A slider is how the page offers a level of the catalog.
type slider struct {
	Title  string    `json:"title"`            // of its channel
	Odds   string    `json:"odds,omitempty"`   // what it is a probability for
	Design string    `json:"design,omitempty"` // the option whose value is marked on the scale
	Stops  []float64 `json:"stops"`
	Ticks  []float64 `json:"ticks"`
	First  float64   `json:"first"`
}

var sliders = map[*catalog.Parameter]slider{
	catalog.BER: {
		Title: "Bit errors", Odds: "bit", Design: "design-ber",
		Stops: []float64{
			0, 1e-5, 1.5e-5, 2e-5, 3e-5, 5e-5, 7e-5, 1e-4, 1.5e-4, 2e-4, 3e-4, 5e-4, 7e-4,
			0.001, 0.0015, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5,
		},
		Ticks: []float64{0, 0.0001, 0.001, 0.01, 0.1, 0.5}, First: 0.005,
	},
	catalog.EbN0: {
		Title: "Gaussian noise and fading",
		Stops: evenSteps(-10, 60, 2), Ticks: []float64{-5, 0, 5, 10, 15, 20, 25, 30}, First: 5,
	},
	catalog.Loss: {
		Title: "Packet loss", Design: "design-loss",
		Stops: evenSteps(0, 20, 20), Ticks: evenSteps(0, 5, 5), First: 0.3,
	},
	catalog.SNR: {
		Title: "Complex symbols in noise",
		Stops: evenSteps(-10, 30, 1), Ticks: []float64{-10, -5, 0, 5, 10, 15, 20, 25, 30}, First: 10,
	},
}

// evenSteps divides each whole number from first to last, so that 0.3 is exactly what "0.3" reads as.
func evenSteps(first, last int, divisor float64) (steps []float64) {
	for i := first; i <= last; i++ {
		steps = append(steps, float64(i)/divisor)
	}
	return steps
}

// A level is an entry in the page's menu of channels.
type level struct {
	slider
	Name    string              `json:"name"`
	Label   string              `json:"label"`
	Unit    string              `json:"unit,omitempty"`
	Shapes  []map[string]string `json:"shapes"`
	Soft    bool                `json:"soft"`
	Schemes []string            `json:"schemes"` // that can cross the channel
	Shown   []string            `json:"shown"`
}

func describeLevel(p *catalog.Parameter) level {
	defaults := catalog.DefaultSchemes(p)
	l := level{
		slider:  sliders[p],
		Name:    p.Flag,
		Label:   p.Label,
		Unit:    strings.TrimSpace(p.Scale.Unit),
		Soft:    p.Soft,
		Schemes: []string{original},
	}
	for _, shape := range catalog.Shapes(p) {
		l.Shapes = append(l.Shapes, map[string]string{"name": shape.Flag, "label": p.LabelOf(shape.Flag)})
	}
	for _, s := range offeredSchemes() {
		if p.Carries(s) {
			l.Schemes = append(l.Schemes, s.Name)
		}
		if s.Look.Shown && slices.Contains(defaults, s) {
			l.Shown = append(l.Shown, s.Name)
		}
	}
	return l
}

// offeredSchemes are in the order of their panels. A bound is for plots, and has none.
func offeredSchemes() scheme.List {
	byPanel := func(a, b *format.Scheme) int { return cmp.Compare(a.Look.Panel, b.Look.Panel) }
	systems := catalog.BuiltIn.Where(func(s *format.Scheme) bool { return !catalog.IsBound(s) })
	return slices.SortedStableFunc(slices.Values(systems), byPanel)
}
