package station

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/packet"
)

func TestGalleryIsInFlightOrderAfterARestart(t *testing.T) {
	s := newSite(t)
	var heard []byte
	for _, picture := range []sent{
		send(t, 2, ""), numbered(t, "W2B", 5), numbered(t, "K1A", label.MaxNumber), send(t, 3, "K1A"), numbered(t, "K1A", 3), numbered(t, "K1A", 2),
	} {
		heard = append(heard, picture.bare(0, roundLength)...)
	}
	s.run(heard, numbered(t, "K1A", 5).bare(0, 16), send(t, 4, "").framed("W2B", 50, 52))
	g := NewGallery(s.open())
	var got []string
	v := g.View(Choice{})
	for _, c := range v.Pictures {
		got = append(got, fmt.Sprintf("%s %s: gap %d, %d packets, %t", c.Sender, label.Labels{Number: c.Labels.Number}, c.Gap, c.Packets, c.Complete))
	}
	if want := []string{
		"K1A number 2: gap 0, 40 packets, true", "K1A number 3: gap 0, 40 packets, true", "K1A number 5: gap 1, 16 packets, false",
		"K1A number 999999: gap 999993, 40 packets, true", "K1A : gap 0, 40 packets, true",
		"W2B number 5: gap 0, 40 packets, true", "W2B : gap 0, 2 packets, false", " : gap 0, 40 packets, true",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if want := []Sender{{"K1A", 5, 999994, true, 1}, {"W2B", 2, 0, true, 1}, {"", 1, 0, false, 1}}; !slices.Equal(v.Senders, want) {
		t.Errorf("the senders are %v", v.Senders)
	}
	if track := g.Track("K1A"); len(track) != 4 || track[2].Position.Longitude != 5 || len(g.Numbers("K1A", v.Pictures[2].ID)) != 16 {
		t.Errorf("the track is %v", track)
	}
}

func TestGalleryReadsRelease2(t *testing.T) {
	var got []string
	for _, c := range NewGallery(copyOfRelease2(t).open()).View(Choice{}).Pictures {
		got = append(got, fmt.Sprint(c.Callsign, c.Packets, c.Complete, c.File != "", c.LastHeard.IsZero()))
	}
	if want := []string{"G4XYZ/P20 true true false", "K1A3 false false false", "N0CALL-79 false true false", "10 false true false"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestGalleryReachesEveryPictureOfAFlood(t *testing.T) {
	const pictures = 3 * mostSenders
	s := newSite(t)
	for i := range uint64(pictures) {
		putFile(t, s.path(fileName{fmt.Sprint("K", max(i, 30)), "", i, pngSuffix}.String()), []byte("x"))
	}
	g, seen := NewGallery(s.open()), map[string]bool{}
	g.Track("") // which settles their order
	for page := 1; page <= g.View(Choice{}).Pages; page++ {
		v := g.View(Choice{Page: page})
		busiest := slices.ContainsFunc(v.Senders, func(s Sender) bool { return s.Name == "K30" })
		if len(v.Pictures) > cardsPerPage || len(v.Senders) > mostSenders+cardsPerPage || !busiest {
			t.Errorf("page %d has %d pictures, and the senders %v", page, len(v.Pictures), v.Senders)
		}
		for _, c := range v.Pictures {
			seen[c.ID] = true
		}
		if last := v.Pictures[len(v.Pictures)-1]; g.View(Choice{Sender: last.Sender, ID: last.ID}).Page != page {
			t.Errorf("%s does not bring up page %d", last.ID, page)
		}
	}
	if len(seen) != pictures {
		t.Errorf("%d pictures are reached", len(seen))
	}
}

func TestCompleteIsSaidOfThePNG(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	p := s.only(s.run(picture.bare(0, 16)))
	soft := contentsOf(t, p.Output)
	station := s.open()
	g := NewGallery(station)
	before := g.View(Choice{}).Chosen

	modem, _ := station.OpenMicrophone()
	modem.Write(picture.bare(16, needed))
	if c := g.View(Choice{}).Chosen; c.Complete || c.Missing != 0 || !c.Drawing || c.Version != before.Version || s.only(station).Complete {
		t.Errorf("before it is drawn: %+v", c)
	}
	station.Run(t.Context())
	if c := g.View(Choice{}).Chosen; !c.Complete || c.Drawing || c.Version == before.Version {
		t.Errorf("once it is drawn: %+v", c)
	}
	for _, g := range []*Gallery{g, NewGallery(s.open())} {
		putFile(t, p.Output, soft)
		if c := g.View(Choice{}).Chosen; c.Complete || c.Packets != needed {
			t.Errorf("with an old PNG, as a crash leaves it: %+v", c)
		}
		os.Remove(p.Output)
		if c := g.View(Choice{}).Chosen; c.Complete || c.File != "" || c.Drawing {
			t.Errorf("with its PNG moved: %+v", c)
		}
	}
}

func TestCorrectedBitsCarryOn(t *testing.T) {
	sender, err := packet.NewSender(t.Context(), noisyRamp(1), &packet.Options{Bytes: 8000, Effort: 1})
	if err != nil {
		t.Fatal(err)
	}
	s := newSite(t)
	for run, numbers := range [][]int{{50, 51}, {0, 1, 2, 3, 4, 5}, {6}} {
		var heard []byte
		for _, number := range numbers {
			heard = append(heard, sender.Packet(number)...)
			heard[len(heard)-100] ^= 1
		}
		if p := s.only(s.run(heard)); p.CorrectedBits != int64(len(numbers)) {
			t.Errorf("run %d: %+v", run, p)
		}
	}
	if c := NewGallery(s.open()).View(Choice{}).Chosen; c.CorrectedBits != 9 || c.Packets != 9 {
		t.Errorf("after three runs: %+v", c)
	}
}

func TestFollow(t *testing.T) {
	a, b, c := send(t, 1, "A"), send(t, 2, "B"), send(t, 3, "C")
	synctest.Test(t, func(t *testing.T) {
		station, modem, _ := newSite(t).live()
		g, shown := NewGallery(station), ""
		for i, step := range []struct {
			heard []byte
			wait  time.Duration
			want  string
		}{
			{a.bare(0, 12), time.Second, "A"},
			{b.bare(0, 12), time.Second, "A"}, // both are growing
			{b.bare(12, needed), time.Second, "B"},
			{a.bare(12, 13), time.Second, "A"},
			{b.bare(needed, roundLength), time.Second, "A"}, // parity is no news
			{nil, patience, "B"},                            // A has stalled
			{c.bare(50, 52), time.Minute, "B"},              // C has nothing to show
			{c.bare(0, 12), time.Hour, "C"},
		} {
			modem.Write(step.heard)
			time.Sleep(step.wait)
			chosen := g.View(Choice{ID: shown, Follow: true}).Chosen
			if shown = chosen.ID; chosen.Sender != step.want || g.View(Choice{ID: a.ID().String()}).Chosen.Sender != "A" {
				t.Errorf("step %d shows %s, or moves without Follow", i, chosen.Sender)
			}
		}
	})
}

func TestTroubleEndsWhenThereIsRoom(t *testing.T) {
	a, b := send(t, 1, ""), send(t, 2, "")
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.MaxDisk = 16 * blockBytes
		old := s.path("000000000001.png")
		putFile(t, old, make([]byte, s.MaxDisk))
		station := s.open(bytes.NewReader(slices.Concat(a.bare(0, needed), b.bare(0, needed))))
		station.cache = reassembly.NewCache(1, 0)
		station.Run(t.Context())
		if _, err := station.Trouble(); !errors.Is(err, errFull) || !NewGallery(station).View(Choice{}).Chosen.Unsaved {
			t.Errorf("while it is full: %v", err)
		}
		os.Remove(old)
		station.Run(t.Context())
		if lost, err := station.Trouble(); err != nil || lost.Packets == 0 || station.Failure() == nil {
			t.Errorf("with room: %+v, %v", lost, err)
		}
	})
}
