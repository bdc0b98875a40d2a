package browsertest

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

// A liveStation is "imgmux receive --view" on a pipe, and its page.
type liveStation struct {
	*Page
	modem  io.WriteCloser
	cmd    *exec.Cmd
	folder string
}

func openStation(t *testing.T) liveStation { return openStationIn(t, t.TempDir()) }

func openStationIn(t *testing.T, folder string, flags ...string) liveStation {
	cmd := Command(t, append([]string{"receive", "-", "--out", folder, "--view", "--no-browser", "--effort", "1"}, flags...)...)
	modem, err := cmd.StdinPipe()
	check(t, err)
	return liveStation{Open(t, Serve(t, cmd)), modem, cmd, folder}
}

// packetsOf returns a round of 50 packets, of which at most 40 complete the picture.
func packetsOf(t *testing.T, sample, callsign string) [][]byte {
	return slices.Collect(slices.Chunk(Imgmux(t, "send", Sample(sample), "-", "--bytes", "12800", "--effort", "1", "--callsign", callsign), 256))
}

func (s liveStation) hear(packets ...[][]byte) {
	s.modem.Write(slices.Concat(slices.Concat(packets...)...))
}

// look checks that the page fits a desktop and a phone. With IMGMUX_SCREENSHOTS it leaves pictures in that folder.
func (s liveStation) look(name string) {
	for _, screen := range []struct {
		name          string
		width, height int
	}{{"phone", 390, 844}, {"desktop", 1440, 900}} {
		s.Resize(screen.width, screen.height)
		s.Expect(`document.documentElement.scrollWidth <= innerWidth`)
		if folder := os.Getenv("IMGMUX_SCREENSHOTS"); folder != "" {
			s.Wait(`document.getAnimations().length === 0 && [...document.images].every((image) => image.complete)`)
			s.Screenshot(filepath.Join(folder, "live-"+name+"-"+screen.name+".png"))
		}
	}
}

// sharpness sums the squared steps between neighbouring pixels of the picture on the stage.
const sharpness = `(() => {
	const image = document.querySelector("#picture");
	if (!image.complete || !image.naturalWidth) return 0;
	const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
	canvas.drawImage(image, 0, 0);
	return canvas.getImageData(0, 0, image.naturalWidth, image.naturalHeight).data
		.reduce((sum, value, i, data) => sum + (value - (data[i - 4] ?? value)) ** 2, 0);
})()`

func TestLivePictureSharpens(t *testing.T) {
	packets, s := packetsOf(t, "coffee.png", "N0CALL-7"), openStation(t)
	s.Wait(`document.querySelector("#waiting").textContent.includes("No bytes")`)
	s.look("listening")

	s.hear(packets[3:5])
	s.Wait(`document.querySelector("#count").textContent === "2"`)
	s.ExpectText("#waiting", "would give a first")
	s.look("few")

	s.hear(packets[7:12])
	s.Wait(`window.soft = ` + sharpness)
	s.Wait(`document.querySelector("#count").textContent === "7"`)
	s.ExpectText("#verdict", "more packets would complete it")
	s.Expect(`"of " + (7 + parseInt(document.querySelector("#verdict").textContent)) + " packets" === document.querySelector("#needed").textContent`)
	s.ExpectText("#name", "N0CALL-7")
	if in, gaps := s.Count("#map .in"), s.Count("#map .gap"); in != 7 || gaps != 5 {
		t.Errorf("the map has %d packets and %d gaps", in, gaps)
	}
	s.look("soft")

	s.hear(packets[15:48])
	s.Wait(`document.querySelector("#verdict").textContent === "Complete" && ` + sharpness + ` > 2 * window.soft`)
	s.Expect(`fetch(document.querySelector("#save").href).then((answer) => answer.headers.get("Content-Type") === "image/png")`)

	// The page outlasts the input, and then says that the program has gone.
	s.modem.Close()
	s.Wait(`document.querySelector("#inputs .ended")`)
	s.stop()
}

func TestLiveGalleryFollowsUntilAChoice(t *testing.T) {
	const markup = "<img src=x>"
	first, second, third := packetsOf(t, "camera.png", markup), packetsOf(t, "chelsea.png", "G4XYZ/P"), packetsOf(t, "coffee.png", "N0CALL-7")
	s := openStation(t)
	named := func(name string) string { return `document.querySelector("#name").textContent === "` + name + `"` }
	s.hear(first)
	s.Wait(named(markup))
	s.hear(second[:9], second[11:20], second[21:28])
	s.Wait(named("G4XYZ/P"))

	s.Click(".card:last-child")
	s.Wait(named(markup))
	s.hear(third[:6], third[8:17], third[18:29], third[32:37])
	s.Wait(`document.querySelectorAll(".card img:not([hidden])").length === 3`)
	s.Expect(named(markup) + ` && !document.querySelector("img[src=x]")`)

	s.Click("#follow")
	s.Wait(named("N0CALL-7"))
	s.look("gallery")

	// One that is whole takes the stage from one that has stalled.
	s.hear(second)
	s.Wait(named("G4XYZ/P"))
}
