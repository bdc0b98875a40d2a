package station

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/imgmux/imgmux/internal/link/kiss"
)

func TestInputsAddUpWhateverTheirForm(t *testing.T) {
	a, b, s := send(t, 1, ""), send(t, 2, "G4XYZ/P"), newSite(t)
	inverted := a.bare(10, 22)
	for i := range inverted {
		inverted[i] ^= 0xFF
	}
	var nameless []byte // as a LoRa modem writes it, with no AX.25
	for i := 22; i < needed; i++ {
		nameless = kiss.Append(nameless, 0, a.Packet(i))
	}
	station := s.run(slices.Concat([]byte("noise"), b.bare(0, 20), a.bare(0, 10)), inverted, slices.Concat(nameless, b.bare(15, 35)))

	nameOfA, nameOfB := a.ID().String(), "G4XYZ-P_"+b.ID().String()
	s.wantFiles(nameOfA+".png", nameOfA+".packets", nameOfB+".png", nameOfB+".packets")
	if !bytes.Equal(pictureIn(t, s.path(nameOfA+".png")), fullPNG(t, a)) || !bytes.Equal(pictureIn(t, s.path(nameOfB+".png")), fullPNG(t, b)) {
		t.Error("a picture differs from the one that all packets give")
	}
	if got := len(contentsOf(t, s.path(nameOfB+".packets"))); got != 35*packetBytes {
		t.Errorf("35 different packets are kept in %d bytes", got)
	}
	if in := station.Inputs()[1]; in.Packets != 12 || len(in.Forms) != 1 || !strings.Contains(in.Forms[0], "inverted") {
		t.Errorf("the inverted input is %+v", in)
	}
}

// A serial port gives a packet's last byte before the end of its frame.
func TestKISSKeepsItsCallsignByteByByte(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	beacon := kiss.Append(nil, 0, []byte("\x82\xa0\xa4\xa6\x40\x40\xe0\x96\x62\x82\x40\x40\x40\x61\x03\xf0>other traffic"))
	stream := slices.Concat(beacon, picture.framed("N0CALL-7", 0, needed))
	station := s.open(iotest.OneByteReader(bytes.NewReader(stream[:len(stream)-1])))
	station.Run(t.Context())
	if p := s.only(station); !p.Complete || p.Callsign != "N0CALL-7" || p.Output != s.path("N0CALL-7_"+p.ID+".png") {
		t.Errorf("heard %+v", p)
	}
	if forms := station.Inputs()[0].Forms; !slices.Equal(forms, []string{"KISS frames"}) {
		t.Errorf("found as %q", forms)
	}
}

func TestEscapesInChecksMakeNoFalsePicture(t *testing.T) {
	var signed, anonymous []byte
	// A picture has few packets that end in FEND, so look for one that has two.
	for seed, escaped := uint64(2), 0; escaped < 2; seed++ {
		picture := send(t, seed, "")
		escaped = 0
		signed, anonymous = picture.framed("K1A", 0, 2), kiss.Append(nil, 0, picture.Packet(0))
		for i := range picture.Distinct() {
			if packet := picture.Packet(i); bytes.IndexByte(packet, kiss.FrameEnd) == packetBytes-1 && !bytes.Contains(packet, []byte{0xDB}) {
				signed, anonymous = append(signed, picture.framed("K1A", i, i+1)...), kiss.Append(anonymous, 0, packet)
				escaped++
			}
		}
	}
	for _, data := range [][]byte{signed, anonymous} {
		for _, r := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data))} {
			s := newSite(t)
			station := s.open(r)
			station.Run(t.Context())
			s.only(station)
		}
	}
}

func TestForcedForm(t *testing.T) {
	picture := send(t, 1, "")
	for _, c := range []struct {
		form  string
		data  []byte
		found int
	}{
		{"kiss", picture.framed("K1A", 0, 9), 1},
		{"float32", picture.framed("K1A", 0, 9), 0},
		{Forms()[1], picture.bare(0, 9), 1},
	} {
		s := newSite(t)
		s.Form = c.form
		if got := s.run(c.data).Pictures(); len(got) != c.found {
			t.Errorf("as %s: %+v", c.form, got)
		}
	}
}

func TestLivePictureSharpensAndSurvivesInterruption(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	station, modem, stop := s.live()
	modem.Write(picture.bare(0, 16))
	p := waitFor(t, station, func(p Picture) bool { return p.Rendered == 16 })
	if p.Missing != needed-16 || p.Complete || !bytes.Equal(contentsOf(t, p.PacketFile), picture.bare(0, 16)) {
		t.Errorf("with 16 packets: %+v", p)
	}
	soft := pictureIn(t, p.Output)

	modem.Write(picture.bare(16, needed))
	waitFor(t, station, func(p Picture) bool { return p.Complete })
	stop()
	if full := pictureIn(t, p.Output); bytes.Equal(full, soft) || !bytes.Equal(full, fullPNG(t, picture)) {
		t.Error("the PNG has not become the full picture")
	}
}

func TestEachPassAddsToTheLast(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	name := "K1A_" + picture.ID().String()
	if p := s.only(s.run(picture.framed("K1A", 50, 52))); p.Output != "" || p.NextStep != picture.firstStep()-2 || p.Missing != needed-2 {
		t.Errorf("after two packets: %+v", p)
	}
	s.wantFiles(name + ".few.packets")

	if p := s.only(s.run(picture.bare(0, needed-3))); p.Missing != 1 || p.Callsign != "K1A" {
		t.Errorf("one short: %+v", p)
	}
	if p := s.only(s.run(picture.Packet(99))); !p.Complete || p.NewPackets != 1 || !bytes.Equal(pictureIn(t, p.Output), fullPNG(t, picture)) {
		t.Errorf("after a pass of one packet: %+v", p)
	}
	s.wantFiles(name+".png", name+".packets")

	// The station's own file is a fair input, and does not grow by being one.
	kept := contentsOf(t, s.path(name+".packets"))
	if p := s.only(s.run(kept)); p.NewPackets != 0 || p.Output == "" || !bytes.Equal(contentsOf(t, p.PacketFile), kept) {
		t.Errorf("after a pass of nothing new: %+v", p)
	}
}

func TestCrashMidPacketCostsOnlyThatPacket(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	putFile(t, s.path(picture.ID().String()+".packets"), picture.bare(0, 17)[:17*packetBytes-9])
	if p := s.only(s.run(picture.bare(needed, roundLength))); p.Packets != needed || !bytes.Equal(pictureIn(t, p.Output), fullPNG(t, picture)) {
		t.Errorf("heard %+v", p)
	}
}

func TestPoorPassSparesAFinishedPNG(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	p := s.only(s.run(picture.bare(0, needed)))
	os.Remove(p.PacketFile)
	s.only(s.run(picture.bare(0, 12)))
	if !bytes.Equal(pictureIn(t, p.Output), fullPNG(t, picture)) {
		t.Error("the finished PNG was replaced")
	}
}

func TestEditedPNGIsKept(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	p := s.only(s.run(picture.bare(0, 12)))
	putFile(t, p.Output, []byte("my drawing"))
	s.only(s.run(picture.bare(12, needed)))
	if string(contentsOf(t, p.Output+".bak")) != "my drawing" || !strings.Contains(strings.Join(s.notices, "\n"), ".png.bak") {
		t.Errorf("the notices are %q", s.notices)
	}
}

func TestBrokenInputDoesNotStopTheOthers(t *testing.T) {
	broken, s := errors.New("cable on fire"), newSite(t)
	picture := send(t, 1, "")
	station := s.open(io.MultiReader(bytes.NewReader(picture.bare(0, 16)), iotest.ErrReader(broken)), bytes.NewReader(picture.bare(16, needed)))
	station.Run(t.Context())
	if p := station.Pictures(); !errors.Is(station.Failure(), broken) || len(p) != 1 || !p[0].Complete || p[0].Output == "" {
		t.Errorf("heard %+v: %v", p, station.Failure())
	}
}

func TestNoiseLeavesNoFile(t *testing.T) {
	noise, s := make([]byte, 1<<18), newSite(t)
	rand.NewChaCha8([32]byte{}).Read(noise)
	s.run(noise)
	s.wantFiles()
}

func TestPictureOverTheLimitIsRefusedButKept(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	s.MaxPixels = 1000
	if p := s.only(s.run(picture.bare(0, needed))); p.Problem == "" || p.Output != "" {
		t.Errorf("heard %+v", p)
	}
}

func FuzzSurvey(f *testing.F) {
	picture := send(f, 1, "K1A")
	f.Add(picture.framed("K1A", 0, 6))
	f.Add(picture.bare(0, 6))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, found := range Survey(data, 1<<16) {
			name := fileName{safeCallsign(found.Callsign), "", 0xAB, pngSuffix}
			if parsed, ok := parseName(name.String()); !ok || parsed != name {
				t.Fatalf("%+v gives a name that is not the station's", found)
			}
		}
	})
}

func TestLastCountIsReportedAfterTheLinkFallsSilent(t *testing.T) {
	picture := send(t, 1, "")
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		var missing []int
		s.Progress = func(p Picture) { missing = append(missing, p.Missing) }
		_, modem, stop := s.live()
		modem.Write(picture.bare(50, 52))
		time.Sleep(time.Hour)
		stop()
		if !slices.Equal(missing, []int{needed - 2}) {
			t.Errorf("reported as missing: %v", missing)
		}
	})
}
