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

	os.MkdirAll("stations/east", 0o777)
	os.Mkdir("camera", 0o777)
	putFile(t, "camera/1.png", contentsOf(t, "photo.png"))
	for dir, cause := range map[string]string{"silent": "is empty", "stations": filepath.Join("stations", "east"), "camera": "holds pictures"} {
		mustFail(t, exitFailed, cause, "receive", dir, "--out", "all")
	}
}
