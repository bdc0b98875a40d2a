package station

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/packet"
)

// A Card is a picture in a view. Complete is said of the PNG that is in the folder.
type Card struct {
	Summary
	Sender    string `json:"sender"`
	File      string `json:"file"`                // the PNG's name, if it is there
	Version   string `json:"version"`             // of the PNG
	Drawing   bool   `json:"drawing,omitempty"`   // a new one is on its way
	Unsaved   bool   `json:"unsaved,omitempty"`   // the folder has refused some of it
	Listening bool   `json:"listening,omitempty"` // to the input that brought it in this run
	CutOff    bool   `json:"cut_off,omitempty"`   // that input has ended or closed
	Gap       int    `json:"gap,omitempty"`       // numbers missing just before its own
	AgeMillis int64  `json:"age_ms"`              // since it was last heard
}

type fileVersion struct {
	name           fileName
	size, modified int64
}

// card takes the figures from the station's memory, or the packets, or the PNG, whichever first has them.
func (g *Gallery) card(stem fileName) Card {
	c, heard := g.station.cardOf(stem.id) // before the PNG is read, so that one is drawing or there
	text := textOf(g.path(stem, pngSuffix))
	if !heard {
		c.Summary = text.summary
		if text.summary.Sound == nil {
			g.describe(stem, &c.Transmission)
		}
		h := g.historyOf(stem)
		c.Times, c.CorrectedBits = h.Times, h.CorrectedBits
	}
	if text.summary.Complete && c.Missing > 0 { // its packets were moved, and a few have come since
		times := c.Times
		c.Transmission, c.Times = text.summary.Transmission, times
	}
	c.ID, c.Sender, c.Callsign = packet.ID(stem.id).String(), stem.callsign, cmp.Or(c.Callsign, stem.callsign)
	if number, err := strconv.Atoi(stem.number); err == nil {
		c.Labels.Number = &number
	}
	c.AgeMillis = time.Since(c.LastHeard).Milliseconds()
	c.Complete = c.Complete && text.stamp.id == c.ID && text.stamp.packets >= c.Needed
	c.Exact = text.stamp.id == c.ID && text.stamp.exact
	if info, err := os.Stat(g.path(stem, pngSuffix)); err == nil {
		c.File, c.Version = info.Name(), fmt.Sprint(info.Size(), "-", info.ModTime().UnixNano())
	}
	return c
}

// describe reads a picture's packets or capture, if it has any.
func (g *Gallery) describe(stem fileName, t *Transmission) {
	for _, suffix := range []string{packetsSuffix, fragmentSuffix, captureSuffix} {
		info, err := os.Stat(g.path(stem, suffix))
		if err != nil {
			continue
		}
		version := fileVersion{stem.with(suffix), info.Size(), info.ModTime().UnixNano()}
		described, known := g.described.Get(version)
		if !known {
			described = g.describeFile(version.name)
			g.described.Add(version, described)
		}
		if described.ID != "" {
			*t = described
			return
		}
	}
}

func (g *Gallery) describeFile(name fileName) (t Transmission) {
	if name.suffix == captureSuffix {
		data, _ := g.station.folder.read(name, sound.MaxCaptureBytes) // none is no capture
		if capture, err := sound.ParseCapture(data); err == nil {
			t.describeCapture(capture, false)
		}
	} else if p := g.readPackets(name); p != nil {
		t.describe(p, p.State())
	}
	return t
}

// readPackets returns nil for a file that has none.
func (g *Gallery) readPackets(name fileName) *reassembly.Picture {
	cache := reassembly.NewCache(reassembly.DefaultMaxBytes, g.station.options.MaxPixels)
	g.station.folder.scanPackets(name, func(c reassembly.Candidate) { cache.Add(c) })
	return cache.Picture(name.id)
}

// cardOf gives what the station knows of a picture of this run.
func (s *Station) cardOf(id uint64) (c Card, heard bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.records[id]
	if r == nil || r.ID == "" {
		return Card{}, false
	}
	return Card{
		Summary: Summary{r.transmission(), r.history().CorrectedBits},
		Drawing: s.stale[r] || s.drawing == r, Unsaved: s.failed[r],
		Listening: r.isListenedFor(), CutOff: !r.isListenedFor(),
	}, true
}
