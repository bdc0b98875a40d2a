package kiss

import (
	"reflect"
	"testing"
)

func TestWorkedFrameWithAPathAndAPort(t *testing.T) {
	via, _ := ParsePath("wide1-1, K1A")
	ui := UI{To: mustCall(t, "CQ"), From: mustCall(t, "N0CALL-7"), Via: via, Info: []byte("a")}
	const frame = "\x86\xa2\x40\x40\x40\x40\xe0" + "\x9c\x60\x86\x82\x98\x98\x6e" +
		"\xae\x92\x88\x8a\x62\x40\x62" + "\x96\x62\x82\x40\x40\x40\x61" + "\x03\xf0a"
	for port, command := range map[int]string{0: "\x00", 1: "\x10", 12: "\xdb\xdc", 15: "\xf0"} {
		if got := Append(nil, port, ui.Append(nil)); string(got) != "\xc0"+command+frame+"\xc0" {
			t.Errorf("port %d: % x", port, got)
		}
	}
	if got, ok := ParseUI([]byte(frame)); !ok || !reflect.DeepEqual(got, ui) {
		t.Errorf("the frame is read as %+v", got)
	}
}

func TestPaths(t *testing.T) {
	for text, hops := range map[string]int{"": 0, "K1ABC-7": 1, "WIDE1-1,WIDE2-2": 3, "ARISS WIDE2": 2, "A,B,C,D,E,F,G,H": 8} {
		if path, err := ParsePath(text); err != nil || path.Hops() != hops {
			t.Errorf("%q is %v, %v", text, path, err)
		}
	}
	for _, text := range []string{"WIDE1-1*", "TOOLONG", "A,B,C,D,E,F,G,H,I"} {
		if path, err := ParsePath(text); err == nil {
			t.Errorf("%q is %v", text, path)
		}
	}
}
