package station

import (
	"bytes"
	"slices"
	"testing"
)

func TestPoolingKeepsAKISSCallsign(t *testing.T) {
	picture, north, south := send(t, 1, ""), newSite(t), newSite(t)
	named := north.only(north.run(picture.framed("N0CALL-11", 0, 15))).PacketFile
	anonymous := south.only(south.run(picture.bare(15, needed))).PacketFile
	stem := "N0CALL-11_" + picture.ID().String()
	for _, c := range []struct {
		into  *site
		files []string
	}{
		{newSite(t), []string{named, anonymous}},
		{newSite(t), []string{anonymous, named}},
		{south, []string{named, anonymous}}, // which renames the second before its turn
	} {
		if p := c.into.only(c.into.runFiles(c.files...)); p.Callsign != "N0CALL-11" || !p.Complete {
			t.Errorf("%q give %+v", c.files, p)
		}
		c.into.wantFiles(stem+".png", stem+".packets")
	}
}

func TestEachSenderOfAPhotographGetsItsFiles(t *testing.T) {
	picture := send(t, 1, "")
	id, want := picture.ID().String(), fullPNG(t, picture)
	for name, passes := range map[string][][]byte{
		"in one run":      {slices.Concat(picture.framed("K1A", 0, needed), picture.framed("W2B", 0, needed))},
		"in two runs":     {picture.framed("K1A", 0, needed), picture.framed("W2B", 0, needed)},
		"a part from one": {picture.framed("K1A", 0, 2), picture.framed("W2B", 2, needed)},
	} {
		s := newSite(t)
		var heard []Picture
		for _, pass := range passes {
			heard = s.run(pass).Pictures()
		}
		if p := heard[len(heard)-1]; p.Callsign != "W2B" || p.Output != s.path("W2B_"+id+".png") {
			t.Errorf("%s: %+v", name, heard)
		}
		s.wantFiles("K1A_"+id+".png", "K1A_"+id+".packets", "W2B_"+id+".png", "W2B_"+id+".packets")
		for _, stem := range []string{"K1A_" + id, "W2B_" + id} {
			if !bytes.Equal(pictureIn(t, s.path(stem+".png")), want) || !bytes.Equal(contentsOf(t, s.path(stem+".packets")), picture.bare(0, needed)) {
				t.Errorf("%s: %s is not the whole picture", name, stem)
			}
		}
	}
}

func TestOneGarbledCallsignIsNoSender(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	heard := slices.Concat(picture.framed("K1A", 0, 9), picture.framed("K1C", 9, 10), picture.framed("K1A", 10, needed))
	if p := s.only(s.run(heard)); p.Callsign != "K1A" || !p.Complete {
		t.Errorf("heard %+v", p)
	}
}
