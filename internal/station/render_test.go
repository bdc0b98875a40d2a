package station

import (
	"bytes"
	"os"
	"slices"
	"testing"
)

func TestDamagedPNGIsDrawnAgain(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	p := s.only(s.run(picture.bare(0, needed)))
	whole, want := contentsOf(t, p.Output), pictureIn(t, p.Output)
	half := len(whole) / 2
	flipped := slices.Clone(whole)
	flipped[half] ^= 1
	for name, damaged := range map[string][]byte{
		"empty":         nil,
		"cut in half":   whole[:half],
		"a byte short":  whole[:len(whole)-1],
		"ends in zeros": slices.Concat(whole[:half], make([]byte, len(whole)-half)),
		"a flipped bit": flipped,
	} {
		putFile(t, p.Output, damaged)
		if s.run(picture.bare(0, 2)); !bytes.Equal(pictureIn(t, p.Output), want) || len(s.files()) != 2 {
			t.Errorf("%s: it was not replaced, or the folder holds %q", name, s.files())
		}
	}
}

func TestHastyRunSparesARestoredPNG(t *testing.T) {
	picture := send(t, 1, "")
	careful := newSite(t)
	careful.Plain, careful.Effort = false, 2
	want := pictureIn(t, careful.only(careful.run(picture.bare(0, needed))).Output)

	type settings struct {
		plain  bool
		effort int
	}
	for _, hasty := range []settings{{true, 0}, {false, 1}, {false, 0}} {
		for _, packets := range []int{needed - 1, needed} {
			for _, order := range [][]settings{{{false, 2}, hasty}, {hasty, {false, 2}}} {
				s := newSite(t)
				s.Plain, s.Effort = order[0].plain, order[0].effort
				s.run(picture.bare(0, packets))
				s.Plain, s.Effort = order[1].plain, order[1].effort
				if p := s.only(s.run(picture.bare(0, needed))); !bytes.Equal(pictureIn(t, p.Output), want) {
					t.Errorf("%v, with %d packets at first, give another PNG", order, packets)
				}
			}
		}
	}
}

// Packets in order give more of the stream than a few more in no order.
func TestMorePacketsWithLessInThemSpareAPNG(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	p := s.only(s.run(picture.bare(0, needed-2)))
	before := pictureIn(t, p.Output)
	os.Remove(p.PacketFile)
	if later := s.only(s.run(picture.bare(50, 50+needed-1))); later.Usable >= p.Usable || !bytes.Equal(pictureIn(t, p.Output), before) {
		t.Errorf("a PNG from %.2f of the data was replaced by one from %.2f", p.Usable, later.Usable)
	}
}
