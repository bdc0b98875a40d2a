package station

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/packet"
)

func sendLabelled(t testing.TB, callsign string, labels label.Labels) sent {
	t.Helper()
	sender, err := packet.NewSender(context.Background(), noisyRamp(1), &packet.Options{
		Bytes: budget(), Size: packetBytes, DesignBER: packet.None, Callsign: callsign, Effort: 1, Labels: labels,
	})
	if err != nil {
		t.Fatal(err)
	}
	return sent{sender}
}

func numbered(t testing.TB, callsign string, number int) sent {
	return sendLabelled(t, callsign, label.Labels{Number: &number, Position: &label.Position{Latitude: 52, Longitude: float64(number % 100)}})
}

var flightLabels = label.Labels{
	Number: new(417), Caption: "Über den Wolken", Time: time.Date(2026, 6, 21, 10, 30, 0, 0, time.UTC),
	Position: &label.Position{Latitude: 52.25, Longitude: -1.5, Altitude: new(24310.0)},
}

func wantFlightText(t *testing.T, path string) {
	t.Helper()
	text := imagefile.PNGText(contentsOf(t, path))
	for keyword, want := range map[string]string{
		"Title": "Über den Wolken", "Author": "K1/A", "Number": "417", "Creation Time": "2026-06-21T10:30:00Z", "Position": "52.25,-1.5, 24310 m",
	} {
		if text[keyword] != want {
			t.Errorf("%s is %q", keyword, text[keyword])
		}
	}
}

func TestNamesSortInFlightOrder(t *testing.T) {
	s := newSite(t)
	var want []string
	for _, number := range []int{0, 9, 10, 999, 1000, label.MaxNumber} {
		want = append(want, filepath.Base(s.only(s.run(numbered(t, "K1A", number).bare(0, roundLength))).Output))
	}
	if !slices.IsSorted(want) || len(s.files()) != 2*len(want) || !strings.HasPrefix(want[3], "K1A_000999-") {
		t.Errorf("the PNGs are %q", want)
	}
	for _, name := range []fileName{{"000417", "", 1, pngSuffix}, {"", "000417", 1, pngSuffix}, {"000001", "000417", 1, fragmentSuffix}} {
		if parsed, _ := parseName(name.String()); parsed != name {
			t.Errorf("%s reads as %#v", name, parsed)
		}
	}
}

func TestFragmentGetsItsNumberWithItsFirstPicture(t *testing.T) {
	picture, s := sendLabelled(t, "K1/A", flightLabels), newSite(t)
	fragment, stem := picture.ID().String()+fragmentSuffix, "K1-A_000417-"+picture.ID().String()
	s.run(picture.bare(50, 52))
	s.wantFiles(fragment)
	s.run(picture.bare(0, 15))
	s.wantFiles(stem+".png", stem+".packets")
	wantFlightText(t, s.path(stem+".png"))

	// Another station's fragment, copied in, adds to it.
	putFile(t, s.path("K1-A_"+fragment), picture.bare(60, 62))
	if p := s.only(s.run(picture.bare(15, 16))); p.Packets != 20 || p.Labels.String() != flightLabels.String() {
		t.Errorf("heard %+v", p)
	}
}

func TestLabelsOfSoundSurviveRestartsAndPooling(t *testing.T) {
	skipIfShort(t)
	o, north, all := sound.Scheme.Defaults(), newSite(t), newSite(t)
	o.Seconds, o.Callsign, o.Effort, o.Labels = 8, "K1/A", 1, flightLabels
	encoded, err := sound.Scheme.Encode(t.Context(), noisyRamp(1), o)
	if err != nil {
		t.Fatal(err)
	}
	recording, dawn := fileOf(t, encoded.Signal.(signal.Sound).Stored()), time.Date(2026, 6, 21, 4, 0, 0, 0, time.UTC)
	os.Chtimes(recording, dawn, dawn)
	stem := "K1-A_000417-" + packet.ID(encoded.Info.ID).String()
	capture := north.only(north.runFiles(recording)).CaptureFile
	for _, s := range []*site{north, all} {
		if p := s.only(s.runFiles(capture)); p.Labels.String() != flightLabels.String() || p.Times != instant(dawn) || !p.Complete {
			t.Errorf("heard %+v", p)
		}
		s.wantFiles(stem+".png", stem+".capture")
		wantFlightText(t, s.path(stem+".png"))
		if c := NewGallery(s.open()).View(Choice{}).Chosen; !c.Complete || c.Sound == nil || *c.Labels.Number != 417 {
			t.Errorf("after a restart: %+v", c)
		}
	}

	// A repeat's time may be saved before the renderer gets to it.
	station := north.open()
	repeat, _ := station.OpenMicrophone()
	repeat.Write(contentsOf(t, capture))
	repeat.Close()
	station.saveHistories()
	if wantFlightText(t, north.path(stem+".png")); !heardAt(capture).LastHeard.After(dawn) {
		t.Errorf("after a repeat: %v", heardAt(capture))
	}
}

func TestCaptionCannotForgeAStamp(t *testing.T) {
	forged := stamp{id: "0000000000ab", packets: 9999, bytes: 999999}.String()
	picture, s := sendLabelled(t, "imgmux picture ", label.Labels{Caption: `","id":"x ` + forged}), newSite(t)
	s.run(picture.bare(0, 20))
	p := s.only(s.run(picture.bare(20, roundLength)))
	if text := textOf(p.Output); !p.Complete || text.stamp.id != p.ID || text.stamp.packets != p.Needed || !text.summary.Complete || len(s.files()) != 2 {
		t.Errorf("%q hold %+v", s.files(), text)
	}
}

// hearFor plays each piece an hour after the last, in one run.
func (s *site) hearFor(pieces ...[]byte) Picture {
	station, modem, stop := s.live()
	for _, piece := range pieces {
		modem.Write(piece)
		time.Sleep(time.Hour)
	}
	stop()
	return s.only(station)
}

// copied is a folder as "cp -r" leaves it, with new times.
func (s *site) copied() *site {
	to := newSite(s.t)
	if err := os.CopyFS(to.Folder, os.DirFS(s.Folder)); err != nil {
		s.t.Fatal(err)
	}
	return to
}

func TestTimesSurviveRestartsCopyingAndPooling(t *testing.T) {
	picture := numbered(t, "K1A", 7)
	synctest.Test(t, func(t *testing.T) {
		began := time.Now().UTC()
		hours := func(first, last time.Duration) Times {
			return Times{began.Add(first * time.Hour), began.Add(last * time.Hour)}
		}
		north, south := newSite(t), newSite(t)
		north.hearFor(picture.bare(50, 52))
		if p := north.hearFor(picture.bare(0, 10), picture.bare(0, 1)); p.Times != hours(0, 2) || heardAt(p.Output) != hours(0, 2) {
			t.Errorf("after a fragment, a restart and a repeat: %v, and in the PNG %v", p.Times, heardAt(p.Output))
		}
		if _, err := os.Stat(north.path(logName)); err == nil {
			t.Error("the log outlasts its last picture")
		}
		south.hearFor(picture.bare(60, 62))

		time.Sleep(24 * time.Hour)
		all, a, b := newSite(t), north.copied(), south.copied()
		for range 2 {
			p := all.only(all.runFiles(a.path(a.files()[0]), b.path(b.files()[0])))
			if text := imagefile.PNGText(contentsOf(t, p.Output)); p.Times != hours(0, 3) || text["Last Heard"] != "2000-01-01T03:00:00Z" {
				t.Errorf("pooled: %v, and in the PNG %q", p.Times, text)
			}
		}
		before := contentsOf(t, all.path(all.files()[1]))
		if p := all.only(all.runFiles(all.path(all.files()[0]))); !bytes.Equal(contentsOf(t, p.Output), before) {
			t.Errorf("its own file has changed the PNG: %v", p.Times)
		}
	})
}

func TestPacketIsHeardWhenItComes(t *testing.T) {
	a, b := send(t, 1, ""), send(t, 2, "")
	for i, tail := range [][]byte{nil, b.framed("K1A", 0, 2)} { // either ends what might have been a KISS frame
		synctest.Test(t, func(t *testing.T) {
			station, modem, stop := newSite(t).live()
			want := instant(time.Now())
			modem.Write(a.bare(0, 5))
			time.Sleep(time.Hour)
			modem.Write(tail)
			time.Sleep(time.Hour)
			if stop(); station.Pictures()[0].Times != want {
				t.Errorf("with tail %d it was heard %v", i, station.Pictures()[0].Times)
			}
		})
	}
}

func TestLastHeardIsSavedWithoutAnEnd(t *testing.T) {
	picture := send(t, 1, "")
	synctest.Test(t, func(t *testing.T) {
		station, modem, _ := newSite(t).live()
		modem.Write(picture.bare(0, needed))
		time.Sleep(time.Hour)
		modem.Write(picture.bare(needed, needed+1))
		want := instant(time.Now()).LastHeard
		time.Sleep(time.Minute)
		if s := textOf(station.Pictures()[0].Output).summary; s.LastHeard != want || s.Packets != needed+1 || !s.Complete {
			t.Errorf("the PNG says %+v", s)
		}
	})
}

func TestAFileOnStandardInputCountsAsHeardNow(t *testing.T) {
	file, err := os.Open(fileOf(t, send(t, 1, "").bare(0, needed)))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	s, before := newSite(t), instant(time.Now())
	station := s.open(file)
	station.Run(t.Context())
	if heard := s.only(station).Times; heard.FirstHeard.Before(before.FirstHeard) {
		t.Errorf("heard %+v", heard)
	}
}

func TestPoolingKeepsALonePacket(t *testing.T) {
	picture := send(t, 1, "")
	path := filepath.Join(t.TempDir(), picture.ID().String()+fragmentSuffix)
	putFile(t, path, picture.Packet(needed))
	s := newSite(t)
	if p := s.only(s.runFiles(path)); p.Packets != 1 {
		t.Errorf("%+v", p)
	}
}

func heardAt(path string) Times { return heardLogs{}.historyOf(path).Times }
