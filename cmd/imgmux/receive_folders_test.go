package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/station"
)

func TestReceivePoolsFolders(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "send photo.png sent.kiss --bytes 3000 --packet-size 100 --count 30 --effort 1 --kiss --callsign N0CALL-7")
	sent := contentsOf(t, "sent.kiss")
	middle := len(sent)/2 + strings.Index(string(sent[len(sent)/2:]), "\xc0\xc0") + 1
	imgmuxWithInput(t, sent[:middle], "receive", "-", "--out", "north", "--plain")
	imgmuxWithInput(t, sent[middle:], "receive", "-", "--out", "south", "--plain")
	os.Mkdir("silent", 0o777)
	putFile(t, "south/0123456789ab.capture.2.bak", []byte("imgmux capture 1\n"))
	putFile(t, "south/waterfall", contentsOf(t, "photo.png"))

	for _, line := range []string{"receive north south silent --out all", "receive north south --out south", "receive all --out all"} {
		report := jsonOf[struct {
			Inputs   []station.Input
			Pictures []station.Picture
		}](t, line+" --plain")
		if p := report.Pictures; len(p) != 1 || p[0].Packets != 30 || p[0].Callsign != "N0CALL-7" || !p[0].Complete {
			t.Errorf("%s: %+v", line, p)
		}
		if slices.ContainsFunc(report.Inputs, func(in station.Input) bool { return filepath.Ext(in.Name) != ".packets" }) {
			t.Errorf("%s read %+v", line, report.Inputs)
		}
	}

	kept, _ := filepath.Glob("all/*.packets")
	wantMentions(t, mustRunLine(t, "info "+kept[0]).stdout, "from N0CALL-7", "last heard")

	os.MkdirAll("stations/east", 0o777)
	os.Mkdir("camera", 0o777)
	putFile(t, "camera/1.png", contentsOf(t, "photo.png"))
	for dir, cause := range map[string]string{"silent": "is empty", "stations": filepath.Join("stations", "east"), "camera": "holds pictures"} {
		mustFail(t, exitFailed, cause, "receive", dir, "--out", "all")
	}
}

// A time of day in a name is twelve hex digits, as a picture's id is.
func TestReceiveReadsEveryFileOfAPass(t *testing.T) {
	enterWorkspace(t)
	os.Mkdir("pass", 0o777)
	mustRunLine(t, "send photo.png pass/iss_202606211030.wav --seconds 5 --fit 64 --effort 1")
	mustRunLine(t, "send photo.png pass/iss_202606211030.packets --number 1"+smallFlags)
	mustRunLine(t, "send photo.png pass/iss_202606211031.packets --number 2"+smallFlags)
	for _, out := range []string{"auto --form auto", "plain"} {
		got := mustRunLine(t, "receive pass --plain --out "+out)
		if strings.Count(got.stdout, ".png") != 3 || strings.Count(got.stderr, "found packets") != 1 {
			t.Errorf("%s: %+v", out, got)
		}
	}
}
