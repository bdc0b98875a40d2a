package station

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
)

func TestCallsignsStayInsideNames(t *testing.T) {
	for callsign, want := range map[string]string{
		"N0CALL-7": "N0CALL-7_", "F/K1A/P": "F-K1A-P_", "../../x": "x_", "--rf": "rf_", `a\b:c`: "a-b-c_", "$(id)\x1b[2J": "id-2J_", "...": "",
	} {
		if got := (fileName{safeCallsign(callsign), "", 0xAB, pngSuffix}).String(); got != want+"0000000000ab.png" {
			t.Errorf("%q gives %q", callsign, got)
		}
	}
}

func TestFloodOfFragmentsIsBounded(t *testing.T) {
	const room, flood = 50, 150
	s := newSite(t)
	people := []string{"notes.packets", "my.few.packets", "photo.png", "0000000000ab.few.packets.txt"}
	for _, name := range people {
		putFile(t, s.path(name), []byte("mine"))
	}
	yesterday, beginning := fileName{"", "", 1, fragmentSuffix}, fileName{"", "", 2, fragmentSuffix}
	deleted := 0
	for run := range uint64(2) { // the second finds the first's fragments
		f, err := openFolder(s.Folder, room*bytesPerPicture, func(uint64, int64) { deleted++ })
		if err != nil {
			t.Fatal(err)
		}
		add := func(name fileName, bytes int64) {
			if err := errors.Join(f.makeRoom(name, f.sizes[name]+bytes), f.appendTo(name, make([]byte, bytes))); err != nil {
				t.Fatal(err)
			}
		}
		if run == 0 {
			add(yesterday, 2000)
		}
		for i := range uint64(flood) {
			add(fileName{"", "", 1000*(1+run) + i, fragmentSuffix}, 500)
			if i%25 == 0 && run == 1 {
				add(beginning, 50)
			}
		}
	}
	files := s.files()
	for _, name := range append(people, yesterday.String()) {
		if !slices.Contains(files, name) {
			t.Errorf("%s is gone", name)
		}
	}
	if len(files) != len(people)+room || deleted != 2*flood+2-room || len(contentsOf(t, s.path(beginning.String()))) != 6*50 {
		t.Errorf("%d files are left and %d deleted, or the picture that was beginning has lost packets", len(files), deleted)
	}
}

// inTurn returns the first packets of so many pictures, a packet of each in turn.
func inTurn(t *testing.T, pictures, packets int) (data []byte) {
	var all []sent
	for seed := range uint64(pictures) {
		all = append(all, send(t, seed, ""))
	}
	for i := range packets {
		for _, picture := range all {
			data = append(data, picture.Packet(i)...)
		}
	}
	return data
}

// fewPackets gives a station so many packets at a time. A modem gives one.
type fewPackets struct {
	io.Reader
	perRead int
}

func (r fewPackets) Read(p []byte) (int, error) { return r.Reader.Read(p[:r.perRead*packetBytes]) }

func countComplete(station *Station) int {
	return len(slices.DeleteFunc(station.Pictures(), func(p Picture) bool { return !p.Complete || p.Output == "" }))
}

func TestCrowdedChannelLosesOnlyTheSurplus(t *testing.T) {
	const room = 8
	for _, c := range []struct{ pictures, perRead int }{{room, 1}, {room + 1, 1}, {3 * room, 1}, {3 * room, 60}} {
		s, pictures := newSite(t), c.pictures
		s.MaxDisk = room * bytesPerPicture
		station := s.open(fewPackets{bytes.NewReader(inTurn(t, pictures, needed)), c.perRead})
		station.Run(t.Context())
		if got := countComplete(station); got < room-1 || len(s.files()) > 2*room {
			t.Errorf("of %d pictures %d are complete, in %d files", pictures, got, len(s.files()))
		}

		// Every packet is in the folder, or is said to be dropped, or is one that no second has confirmed.
		dropped := station.Dropped()
		accounted := int(dropped.FragmentBytes) + dropped.Packets*packetBytes
		for _, name := range s.files() {
			if strings.HasSuffix(name, packetsSuffix) {
				accounted += len(contentsOf(t, s.path(name)))
			}
		}
		if unconfirmed := pictures*needed - accounted/packetBytes; unconfirmed < 0 || unconfirmed > pictures-countComplete(station) {
			t.Errorf("of %d pictures, %d packets are accounted for: %+v", pictures, accounted/packetBytes, dropped)
		}
	}
}

func TestPicturesComeBackFromDisk(t *testing.T) {
	const pictures = 6
	s := newSite(t)
	station := s.open(bytes.NewReader(inTurn(t, pictures, needed)))
	station.cache = reassembly.NewCache(20_000, 1<<20)
	station.Run(t.Context())
	if got := countComplete(station); got != pictures || station.Failure() != nil || len(station.cache.Pictures()) > 2 {
		t.Errorf("%d pictures are complete: %v", got, station.Failure())
	}
	for _, p := range station.Pictures() {
		if len(NewGallery(station).Numbers("", p.ID)) != needed || len(contentsOf(t, p.PacketFile)) != needed*packetBytes {
			t.Errorf("%s does not hold each packet once", p.PacketFile)
		}
	}
}

func TestFullFolderRefusesWhatIsNewAndDeletesNoPicture(t *testing.T) {
	const room = 4
	s := newSite(t)
	s.MaxDisk = room * bytesPerPicture
	real := s.only(s.run(send(t, 0, "").bare(0, needed)))
	finished := pictureIn(t, real.Output)

	var flood []byte
	for seed := range uint64(20) {
		flood = append(flood, send(t, 1+seed, "").bare(0, 2+int(seed)%2*needed)...)
	}
	station := s.run(flood)
	if !errors.Is(station.Failure(), errFull) || strings.Count(strings.Join(s.notices, ""), errFull.Error()) != 1 {
		t.Errorf("%v, after the notices %q", station.Failure(), s.notices)
	}
	if files := s.files(); len(files) != 2*room || len(station.Pictures()) != room-1 || !bytes.Equal(pictureIn(t, real.Output), finished) {
		t.Errorf("the folder holds %q, and the station knows %d pictures", files, len(station.Pictures()))
	}
}

func TestEmptiedFolderGetsWhatItRefused(t *testing.T) {
	picture := send(t, 1, "")
	want := fullPNG(t, picture)
	const limit = 16 * blockBytes
	for _, free := range []int{0, blockBytes} { // for nothing, or for the packets alone
		for _, wait := range []time.Duration{0, time.Minute} {
			synctest.Test(t, func(t *testing.T) {
				s := newSite(t)
				s.MaxDisk = limit
				old, png := s.path("000000000001.png"), s.path(picture.ID().String()+pngSuffix)
				putFile(t, old, make([]byte, limit-free))
				station, modem, stop := s.live()
				modem.Write(picture.bare(0, needed))
				time.Sleep(time.Minute)
				if d := station.Dropped(); !errors.Is(station.Failure(), errFull) || (d.PNGs == 1) != (free > 0) || (d.Packets == needed) != (free == 0) {
					t.Errorf("with %d bytes free: %+v: %v", free, d, station.Failure())
				}
				os.Remove(old)
				if time.Sleep(wait); wait == 0 {
					stop()
				}
				if p := s.only(station); !bytes.Equal(pictureIn(t, png), want) || len(contentsOf(t, p.PacketFile)) != needed*packetBytes {
					t.Errorf("with %d bytes free: %+v", free, p)
				}
			})
		}
	}
}

func TestFolderMovedAwayMidPassIsMadeAgain(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	s.Folder = filepath.Join(s.Folder, "pictures")
	station, modem, stop := s.live()
	modem.Write(picture.framed("K1A", 0, 16))
	waitFor(t, station, func(p Picture) bool { return p.Rendered == 16 })
	if err := os.Rename(s.Folder, s.Folder+"-old"); err != nil {
		t.Fatal(err)
	}
	modem.Write(picture.framed("K1A", 16, needed))
	waitFor(t, station, func(p Picture) bool { return p.Complete })
	stop()
	p := s.only(station)
	if !bytes.Equal(pictureIn(t, p.Output), fullPNG(t, picture)) || !bytes.Equal(contentsOf(t, p.PacketFile), picture.bare(0, needed)) {
		t.Error("the new folder does not hold the whole picture")
	}
	s.wantFiles("K1A_"+p.ID+".png", "K1A_"+p.ID+".packets")
}

func TestNewcomerDoesNotEvictWhatTheSameReadCompletes(t *testing.T) {
	a, b, newcomer, s := send(t, 1, ""), send(t, 2, ""), send(t, 3, ""), newSite(t)
	s.MaxDisk = 2 * bytesPerPicture
	s.run(slices.Concat(a.bare(0, 2), b.bare(0, 3)))
	if station := s.run(slices.Concat(newcomer.bare(0, 2), a.bare(2, needed))); countComplete(station) != 1 {
		t.Errorf("heard %+v, and dropped %+v", station.Pictures(), station.Dropped())
	}
}

func TestDeletedFragmentCountsThePacketsThatWereToJoinIt(t *testing.T) {
	a, b, s := send(t, 1, ""), send(t, 2, ""), newSite(t)
	s.MaxDisk = 16 * blockBytes
	putFile(t, s.path("000000000001.png"), make([]byte, 14*blockBytes))
	s.run(slices.Concat(a.bare(0, 2), b.bare(0, 2)))
	const packets = blockBytes/packetBytes + 1
	if d := s.run(slices.Concat(a.bare(2, packets), b.bare(2, packets))).Dropped(); d.FragmentBytes != packets*packetBytes {
		t.Errorf("dropped %+v", d)
	}
}
