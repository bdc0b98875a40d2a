package station

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/imgmux/imgmux/packet"
)

func TestCallsignsStayInsideNames(t *testing.T) {
	for callsign, want := range map[string]string{
		"N0CALL-7": "N0CALL-7_", "F/K1A/P": "F-K1A-P_", "../../x": "x_", "--rf": "rf_", `a\b:c`: "a-b-c_", "$(id)\x1b[2J": "id-2J_", "...": "",
	} {
		if got := fileName(nameSafe(callsign), 0xAB, pngSuffix); got != want+"0000000000ab.png" {
			t.Errorf("%q gives %q", callsign, got)
		}
	}
}

func TestFloodOfFragmentsIsBounded(t *testing.T) {
	s := newSite(t)
	people := []string{"notes.packets", "my.few.packets", "photo.png", "0000000000ab.few.packets.txt"}
	for _, name := range people {
		putFile(t, s.path(name), []byte("mine"))
	}
	const yesterday, beginning = packet.ID(1), packet.ID(2)
	for run := range 2 { // the second finds the first's fragments
		f, err := openFolder(s.Folder, DefaultMaxDisk)
		if err != nil {
			t.Fatal(err)
		}
		add := func(id packet.ID, bytes int) {
			if _, err := f.addPackets(id, "", make([]byte, bytes)); err != nil {
				t.Fatal(err)
			}
		}
		if run == 0 {
			add(yesterday, 2000)
		}
		for i := range maxFragments + 100 {
			add(packet.ID(1000*(1+run)+i), 500)
			if i%100 == 0 && run == 1 {
				add(beginning, 50)
			}
		}
	}
	files := s.files()
	for _, name := range append(people, yesterday.String()+fragmentSuffix) {
		if !slices.Contains(files, name) {
			t.Errorf("%s is gone", name)
		}
	}
	if len(files) != len(people)+maxFragments || len(contentsOf(t, s.path(beginning.String()+fragmentSuffix))) != 6*50 {
		t.Errorf("%d files are left, or the picture that was beginning has lost packets", len(files))
	}
}

func TestFullFolderRefusesWhatIsNewAndDeletesNoPicture(t *testing.T) {
	const room = 4
	s := newSite(t)
	s.MaxDisk = room * leastCost
	real := s.only(s.run(send(t, 0, "").bare(0, needed)))
	finished := contentsOf(t, real.Output)

	var flood []byte
	for seed := range uint64(20) {
		flood = append(flood, send(t, 1+seed, "").bare(0, 2+int(seed)%2*needed)...)
	}
	station := s.run(flood)
	if !errors.Is(station.Failure(), ErrFull) || strings.Count(strings.Join(s.notices, ""), "limit") != 1 {
		t.Errorf("%v, after the notices %q", station.Failure(), s.notices)
	}
	if files := s.files(); len(files) != 2*room || len(station.Pictures()) != room-1 || !bytes.Equal(contentsOf(t, real.Output), finished) {
		t.Errorf("the folder holds %q, and the station knows %d pictures", files, len(station.Pictures()))
	}
}

func TestFullFolderNoticesRoom(t *testing.T) {
	s := newSite(t)
	old := s.path(packet.ID(1).String() + pngSuffix)
	putFile(t, old, make([]byte, 3*leastCost))
	f, _ := openFolder(s.Folder, 3*leastCost)
	if _, err := f.addPackets(2, "", []byte("packet")); !errors.Is(err, ErrFull) {
		t.Fatal(err)
	}
	os.Remove(old)
	f.scanned = time.Now().Add(-rescanEvery)
	if _, err := f.addPackets(2, "", []byte("packet")); err != nil {
		t.Error(err)
	}
}

// More pictures take turns than the receiver holds in memory.
func TestPicturesComeBackFromDisk(t *testing.T) {
	s := newSite(t)
	var first, second []byte
	const pictures = 300
	for seed := range uint64(pictures) {
		picture := send(t, seed, "")
		first, second = append(first, picture.bare(0, 2)...), append(second, picture.bare(2, 12)...)
	}
	station := s.run(slices.Concat(first, second))
	whole := slices.DeleteFunc(station.Pictures(), func(p Picture) bool { return p.Packets != 12 || p.Output == "" })
	if len(whole) != pictures || station.Failure() != nil {
		t.Errorf("%d pictures have all their packets: %v", len(whole), station.Failure())
	}
}
