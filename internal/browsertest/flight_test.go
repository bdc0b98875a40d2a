package browsertest

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const markupCaption = `<img src=x> & "Über" ]]>`

// frame returns a round of 24 packets of a balloon's picture, of which at most 19 complete it.
func frame(t *testing.T, number int, caption string) [][]byte {
	sample := []string{"coffee.png", "chelsea.png"}[number%2]
	return slices.Collect(slices.Chunk(Imgmux(t,
		"send", Sample(sample), "-", "--resize", "300x", "--bytes", "6144", "--effort", "1", "--callsign", "N0CALL-11",
		"--number", fmt.Sprint(number), "--caption", caption, "--time", "2026-06-21T10:30:00Z", "--position", fmt.Sprint("52.25,-1.5,", number),
	), 256))
}

func (s liveStation) stop() {
	s.cmd.Process.Kill()
	s.says("#problem", "has stopped")
}

func (s liveStation) pngOf(number int) string {
	s.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(s.folder, fmt.Sprintf("*_%06d-*.png", number)))
	if len(paths) != 1 {
		s.t.Fatalf("number %d has the PNGs %q", number, paths)
	}
	return paths[0]
}

func contentsOf(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

const tiles = `[...document.querySelectorAll("#cards :is(h4, .missing, .card strong)")].map((tile) => tile.textContent).join("|")`

func TestFlightAfterARestartAndAfterTheEnd(t *testing.T) {
	folder, downloads, fifth := t.TempDir(), t.TempDir(), frame(t, 5, "Burst")
	earlier := Command(t, "receive", "-", "--out", folder, "--effort", "1")
	earlier.Stdin = bytes.NewReader(slices.Concat(slices.Concat(
		frame(t, 999999, "Far"), frame(t, 2, markupCaption), frame(t, 3, "Clouds"), fifth[:7], packetsOf(t, "camera.png", "G4XYZ/P"),
	)...))
	check(t, earlier.Run())

	s := openStationIn(t, folder)
	const want = "|N0CALL-11|No. 2|No. 3|No. 4 is missing|No. 5|Nos. 6 to 999998 are missing|No. 999999"
	s.Wait(fmt.Sprintf(`%s.startsWith("G4XYZ/P|") && %[1]s.endsWith(%q) && document.querySelectorAll(".card.complete").length === 4`, tiles, want))
	s.hear(fifth[9:12])
	s.says("#number", "No. 5")
	s.says("#count", "10")
	s.Expect(`document.querySelectorAll("#map .in").length === 10`)
	s.look("flight")

	s.Resize(390, 844)
	s.Click(".card:nth-of-type(2)")
	s.says("#caption", markupCaption)
	s.Expect(`picture.getBoundingClientRect().top >= 0 && picture.getBoundingClientRect().bottom <= innerHeight && !document.querySelector("img[src=x]")`)
	s.ExpectText("#facts", "Taken2026-06-21 10:30:00 UTCPosition52.25, -1.5 · 2 mFirst heard")

	var gpx struct {
		Points []struct {
			Latitude string `xml:"lat,attr"`
			Altitude int    `xml:"ele"`
			Name     string `xml:"name"`
		} `xml:"trk>trkseg>trkpt"`
	}
	check(t, xml.Unmarshal(contentsOf(t, s.download(".track:not([hidden]) .gpx", downloads, "N0CALL-11.gpx")), &gpx))
	if got := fmt.Sprint(gpx.Points); got != "[{52.25 2 2 "+markupCaption+"} {52.25 3 3 Clouds} {52.25 5 5 Burst} {52.25 999999 999999 Far}]" {
		t.Errorf("the GPX has %s", got)
	}
	if kml := string(contentsOf(t, s.download(".track:not([hidden]) .kml", downloads, "N0CALL-11.kml"))); !strings.Contains(kml, ">-1.5,52.25,2 -1.5,52.25,3 ") {
		t.Errorf("the KML is %s", kml)
	}

	// What needs no receiver still works, and the rest is not offered.
	s.stop()
	s.Click(".card:nth-of-type(3)")
	s.says("#caption", "Clouds")
	s.Wait(sharpness)
	if saved := s.download("#save", downloads, filepath.Base(s.pngOf(3))); !bytes.Equal(contentsOf(t, saved), contentsOf(t, s.pngOf(3))) {
		t.Error("the saved PNG is not the folder's")
	}
	s.Expect(`[...document.querySelectorAll("a, button, input, select")].every((control) =>
		control.matches(".card, #save, :disabled") || !control.checkVisibility())`)
	s.look("stopped")
}

func TestCompleteWaitsForThePixels(t *testing.T) {
	packets, s := frame(t, 2, "Launch"), openStation(t)
	s.hear(packets[:4])
	s.Wait(`window.soft = ` + sharpness)
	Eval[bool](s.Page, `const send = fetch, slow = new Promise((resolve) => (window.release = resolve));
		window.fetch = async (address, request) => (address.startsWith("api/picture") && (await slow), send(address, request));
		new MutationObserver(() => verdict.textContent === "Complete" && (window.atComplete ??= `+sharpness+`)).observe(verdict, {childList: true});
		true`)
	s.hear(packets[4:])
	s.Wait(`(fetch("api/state").then((answer) => answer.json()).then((state) => (window.drawn = state.chosen.complete)), window.drawn)`)
	s.says("#verdict", "Loading")
	s.Expect(`!document.querySelector(".complete") && (release(), true)`)
	s.says("#verdict", "Complete")
	s.Expect(`atComplete === ` + sharpness + ` && atComplete > 1.2 * soft`)
}

func TestPageTellsWhatWentWrong(t *testing.T) {
	first, second, folder := frame(t, 1, ""), frame(t, 2, ""), t.TempDir()
	ballast := filepath.Join(folder, "000000000001.png")
	check(t, os.WriteFile(ballast, make([]byte, 1e6), 0o600))
	s := openStationIn(t, folder, "--max-disk", "1")
	s.says("#waiting", "Its PNG is damaged")
	s.hear(first)
	s.says("#problem", "reached its limit")
	s.says("#waiting", "could not be saved")
	s.look("full")
	check(t, os.Remove(ballast))
	s.hear(first[:1]) // or else it is tried again within seconds
	s.says("#verdict", "Complete")
	s.Expect(`problem.textContent === ""`)

	check(t, os.Rename(s.pngOf(1), filepath.Join(t.TempDir(), "kept.png")))
	s.says("#waiting", "not in the folder")
	s.Expect(`picture.hidden && save.hidden && !document.querySelector(".complete")`)
	s.look("moved")

	s.hear(second[:8])
	s.says("#number", "No. 2")
	s.modem.Close()
	s.Click(".card:last-child")
	s.says("#next", "ended in mid-picture")
	s.look("ended")
}

func TestStoppedReceiverIsNotListening(t *testing.T) {
	wav, s := soundOf(t, "20"), openStation(t)
	s.says("#waiting", "Listening…")
	s.modem.Write(wav[:len(wav)*2/5])
	s.says("#verdict", "On the air")
	s.stop()
	s.says("#verdict", "Heard in part")
	s.Expect(`!/listening|on the air|just now/i.test(document.body.innerText) && !document.querySelector("#inputs li:not(.ended)")`)
}

func TestThousandsOfPicturesArePaged(t *testing.T) {
	const pictures = 3000
	folder, png := t.TempDir(), filepath.Join(t.TempDir(), "camera.png")
	check(t, os.WriteFile(png, contentsOf(t, Sample("camera.png")), 0o600))
	for i := range pictures {
		check(t, os.Link(png, filepath.Join(folder, fmt.Sprintf("K%dA_%06d-%012x.png", i/2000, i, i))))
	}
	s := openStationIn(t, folder)
	s.says("#gallery-title", "3,000 pictures")
	s.Set("#pages", "1")
	s.Wait(tiles + `.startsWith("K0A|No. 0|No. 1|") && earlier.disabled`)
	s.Click("#later")
	s.Wait(tiles + `.startsWith("K0A|No. 24|")`)
	s.Set("#senders", Eval[string](s.Page, "senders.lastChild.value"))
	s.Wait(tiles + `.includes("No. 1999|K1A|No. 2000|")`)
	s.look("thousands")
	s.Expect(`document.querySelectorAll(".card").length === 24 && (await (await fetch("api/state")).text()).length < 20000`)
}
