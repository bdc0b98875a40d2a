package kiss

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// framesOf feeds a stream in pieces of the given size.
func framesOf(stream []byte, piece int) (frames [][]byte) {
	var d Decoder
	for p := range slices.Chunk(stream, piece) {
		for frame := range d.Frames(p) {
			frames = append(frames, bytes.Clone(frame))
		}
	}
	return frames
}

func mustCall(t testing.TB, text string) Callsign {
	t.Helper()
	c, err := ParseCallsign(text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

const workedFrame = "\x86\xa2\x40\x40\x40\x40\xe0" + "\x9c\x60\x86\x82\x98\x98\x6f" + "\x03\xf0"

func TestWorkedFrame(t *testing.T) {
	ui := UI{To: mustCall(t, "CQ"), From: mustCall(t, "n0call-7"), Info: []byte("a\xc0b\xdb")}
	got := Append(nil, 0, ui.Append(nil))
	if want := "\xc0\x00" + workedFrame + "a\xdb\xdcb\xdb\xdd\xc0"; string(got) != want {
		t.Errorf("got % x, want % x", got, want)
	}
}

func TestFramesSurviveAnyChunking(t *testing.T) {
	awkward := rapid.SampledFrom([]byte{FrameEnd, escape, escapedEnd, escapedEscape, 0, 'x'})
	rapid.Check(t, func(t *rapid.T) {
		frames := rapid.SliceOf(rapid.SliceOfN(awkward, 1, 20)).Draw(t, "frames")
		var stream []byte
		for _, frame := range frames {
			stream = Append(stream, 0, frame)
		}
		if got := framesOf(stream, rapid.IntRange(1, 50).Draw(t, "piece")); !slices.EqualFunc(got, frames, bytes.Equal) {
			t.Fatalf("got % x", got)
		}
	})
}

func TestBadFrameCostsOnlyItself(t *testing.T) {
	for name, bad := range map[string]string{
		"a command":         "\xc0\x01\x32",
		"no data":           "\xc0\x00",
		"a wrong escape":    "\xc0\x00a\xdbb",
		"an unended one":    "\xc0\x00a\xdb",
		"one byte too many": "\xc0" + string(make([]byte, 2+maxFrame)),
		"a megabyte":        "\xc0" + string(make([]byte, 1<<20)),
		"too many escapes":  "\xc0\xdb\xdc" + strings.Repeat("\xdb\xdd", 2*maxFrame),
		"a TNC's greeting":  "cmd: KISS ON\r\n",
	} {
		got := framesOf([]byte(bad+"\xc0\x30good\xc0"), 1000)
		if len(got) != 1 || string(got[0]) != "good" {
			t.Errorf("after %s: %.40q", name, got)
		}
	}
	longest := bytes.Repeat([]byte{escape}, maxFrame)
	if got := framesOf(Append(nil, 0, longest), 1000); len(got) != 1 || !bytes.Equal(got[0], longest) {
		t.Error("the longest frame is lost")
	}
}

func TestParseUI(t *testing.T) {
	const destination, source, repeater = "\x86\xa2\x40\x40\x40\x40\xe0", "\x9c\x60\x86\x82\x98\x98\x6e", "\xae\x92\x88\x8a\x62\x40\xe3"
	for _, c := range []struct {
		name, frame, from string
		ok                bool
	}{
		{"direct", workedFrame + "hi", "N0CALL-7", true},
		{"repeated, with the poll bit", destination + source + repeater + "\x13\xf0hi", "N0CALL-7", true},
		{"from ../<b>", destination + "\x5c\x5c\x5e\x78\xc4\x7c\x61\x03\xf0hi", "", true},
		{"connected mode", destination + source + repeater + "\x00\xf0hi", "", false},
		{"one address", repeater + "\x03\xf0hi", "", false},
		{"cut short", workedFrame[:15], "", false},
	} {
		ui, ok := ParseUI([]byte(c.frame))
		if ok != c.ok || ui.From.String() != c.from || ok && (string(ui.Info) != "hi" || ui.To.String() != "CQ") {
			t.Errorf("%s: %+v, %v", c.name, ui, ok)
		}
	}
}

func TestParseCallsign(t *testing.T) {
	for text, want := range map[string]string{"k1a": "K1A", "N0CALL-0": "N0CALL", "N0CALL-15": "N0CALL-15"} {
		if got := mustCall(t, text).String(); got != want {
			t.Errorf("%s gives %s", text, got)
		}
	}
	for _, text := range []string{"", "-1", "TOOLONG", "N0CALL-16", "N0CALL-", "N0CALL-+1", "F/K1A", "K1 A", "ſ1A", "../x"} {
		if c, err := ParseCallsign(text); err == nil {
			t.Errorf("%q gives %v", text, c)
		}
	}
}

func FuzzFrames(f *testing.F) {
	f.Add(Append(nil, 0, []byte(workedFrame+"a\xc0")), uint8(3))
	f.Add([]byte("\x00\xdb\xc0\xc0\x10\xdb\xdd\xc0"), uint8(0))
	harmless := regexp.MustCompile(`^([A-Z0-9]{1,6}(-[0-9]{1,2})?)?$`)
	f.Fuzz(func(t *testing.T, stream []byte, piece uint8) {
		frames := framesOf(stream, 1+int(piece))
		if !slices.EqualFunc(frames, framesOf(stream, 1+len(stream)), bytes.Equal) {
			t.Fatal("the frames depend on the size of the reads")
		}
		for _, frame := range frames {
			if ui, _ := ParseUI(frame); !harmless.MatchString(ui.From.String()) || len(frame) > maxFrame {
				t.Fatalf("a frame of %d bytes from %q", len(frame), ui.From)
			}
		}
	})
}
