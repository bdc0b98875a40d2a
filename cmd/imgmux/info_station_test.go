package main

import (
	"os"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/station"
)

func TestLabelsAndTimesAreInReceiveAndInfo(t *testing.T) {
	enterWorkspace(t)
	dawn := time.Date(2026, 6, 21, 4, 0, 0, 0, time.UTC)
	for air, suffix := range map[string]string{"air.packets --bytes 4k": ".packets", "air.wav --seconds 6": ".capture"} {
		sent := jsonOf[struct{ Output, ID string }](t, "send photo.png "+air+" --effort 1 --number 417 --caption Über\x1b[2J --position 52.25,-1.5,24310 --time 2026-06-21T03:30Z")
		os.Chtimes(sent.Output, dawn, dawn)
		stem, receive := "north/000417-"+sent.ID, "receive "+sent.Output+" --out north --effort 1"
		wantMentions(t, mustRunLine(t, receive).stdout, stem+".png: ",
			`; number 417, 2026-06-21 03:30:00 UTC, at 52.25,-1.5, 24310 m, "Über?[2J"; heard 2026-06-21 04:00:00 UTC`)
		for _, line := range []string{receive, "info " + stem + ".png", "info " + stem + suffix} {
			found := jsonOf[struct{ Pictures []station.Transmission }](t, line).Pictures
			if len(found) != 1 || found[0].Labels.Caption != "Über?[2J" || found[0].FirstHeard != dawn || found[0].LastHeard != dawn || !found[0].Complete {
				t.Errorf("%s: %+v", line, found)
			}
		}
		for _, file := range []string{sent.Output, stem + ".png", stem + suffix} {
			wantMentions(t, mustRunLine(t, "info "+file).stdout, "number           417", "Über?[2J", "03:30:00 UTC", "52.25,-1.5, 24310 m")
		}
		wantMentions(t, mustRunLine(t, "info "+stem+suffix).stdout, "first heard      2026-06-21 04:00:00 UTC")
	}
}
