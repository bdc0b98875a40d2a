package browsertest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
)

// openBareStation is "imgmux receive --view" with no input.
func openBareStation(t *testing.T, folder string, options ...chromedp.ExecAllocatorOption) liveStation {
	cmd := Command(t, "receive", "--out", folder, "--view", "--no-browser", "--effort", "1")
	s := liveStation{Page: Open(t, Serve(t, cmd), options...), cmd: cmd}
	s.says("#waiting", "Not listening yet")
	return s
}

// says waits until an element's text contains the words.
func (s liveStation) says(selector, words string) {
	s.t.Helper()
	s.Wait(fmt.Sprintf(`document.querySelector(%q)?.textContent.includes(%q)`, selector, words))
}

func soundOf(t *testing.T, seconds string) []byte {
	return Imgmux(t, "send", Sample("coffee.png"), "-", "--resize", "300x", "--seconds", seconds, "--effort", "1", "--callsign", "N0CALL-7")
}

// withMicrophone gives the browser one that plays a sound again and again, and the permission to use it.
func withMicrophone(t *testing.T, wav []byte) []chromedp.ExecAllocatorOption {
	path := filepath.Join(t.TempDir(), "air.wav")
	check(t, os.WriteFile(path, wav, 0o600))
	return []chromedp.ExecAllocatorOption{
		chromedp.Flag("use-fake-device-for-media-stream", true),
		chromedp.Flag("use-fake-ui-for-media-stream", true),
		chromedp.Flag("use-file-for-fake-audio-capture", path),
	}
}

// bandIsLit is true if the waterfall's latest rows are brighter at 1,500 Hz than at 100 and at 3,200.
const bandIsLit = `(() => {
	const context = document.querySelector(".waterfall canvas")?.getContext("2d");
	const green = (hertz) => context.getImageData(hertz / 12.5, 0, 4, 5).data.reduce((sum, value, i) => sum + (i % 4 === 1 ? value : 0), 0);
	return context && green(1500) > 2 * Math.max(green(100), green(3200));
})()`

// watchMicrophone keeps the stream that the page gets, and the bytes that its worklet gives. Of its requests,
// every seventh is lost on the way there and every eleventh on the way back.
const watchMicrophone = `{
	const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
	navigator.mediaDevices.getUserMedia = async (wanted) => (window.stream = await open(wanted));
	window.recorded = 0;
	window.AudioWorkletNode = class extends AudioWorkletNode {
		constructor(...args) {
			super(...args);
			this.port.addEventListener("message", (event) => (window.recorded += event.data.byteLength));
		}
	};
	const send = fetch;
	let posts = 0;
	window.fetch = async (address, request) => {
		const post = request?.method === "POST" ? ++posts : 1;
		const response = post % 7 && (await send(address, request));
		if (!response || post % 11 === 0) throw new TypeError("lost");
		return response;
	};
}`

func TestMicrophoneBringsAPicture(t *testing.T) {
	folder := t.TempDir()
	s := openBareStation(t, folder, withMicrophone(t, soundOf(t, "8"))...)
	s.look("bare")
	Eval[chromedp.Void](s.Page, watchMicrophone+"; undefined")
	s.Click("#listen")
	s.Wait(bandIsLit)
	s.Expect(`["echoCancellation", "noiseSuppression", "autoGainControl"].every((name) => stream.getTracks()[0].getSettings()[name] === false)`)
	s.Wait(`document.querySelectorAll("#device option").length > 1`)
	s.says("#name", "N0CALL-7")
	s.says(".signal", "tuning +0 Hz")
	s.Wait(sharpness)
	s.look("microphone")

	s.Click("#listen")
	s.Wait(`document.querySelector("#inputs .ended") && !document.querySelector(".monitor") && !stream.active`)
	const wavHeaderBytes = 44
	if got, want := Eval[int](s.Page, `fetch("api/state").then((r) => r.json()).then((state) => state.inputs[0].bytes)`), Eval[int](s.Page, "recorded"); got != want+wavHeaderBytes {
		t.Errorf("the microphone gave %d bytes, and the station got %d", want, got)
	}
	if pngs, _ := filepath.Glob(filepath.Join(folder, "N0CALL-7_*.png")); len(pngs) != 1 {
		t.Errorf("the folder has %q", pngs)
	}

	// Another device starts another input, and the receiver's end frees it.
	s.Click("#listen")
	s.says(".monitor h3", "microphone 2")
	other := Eval[string](s.Page, `document.querySelector("#device").lastChild.value`)
	s.Set("#device", other)
	s.says(".monitor h3", "microphone 3")
	s.Expect(fmt.Sprintf(`stream.getTracks()[0].getSettings().deviceId === %q`, other))
	s.cmd.Process.Kill()
	s.Wait(`!stream.active && document.querySelector("#listen").disabled && document.querySelector("#open").disabled`)
	s.says("#problem", "stopped")
}

func TestMicrophoneRefusedOrMissing(t *testing.T) {
	s := openBareStation(t, t.TempDir(), chromedp.Flag("use-fake-device-for-media-stream", true), chromedp.Flag("deny-permission-prompts", true))
	s.Click("#listen")
	s.says("#microphone-problem", "Allow it in this site's settings")
	s.ExpectText("#listen", "Listen to")
	s.look("refused")

	// The machine that runs the test may have a real one.
	Eval[chromedp.Void](s.Page, `navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException("", "NotFoundError")); undefined`)
	s.Click("#listen")
	s.says("#microphone-problem", "No microphone")
	if s.Count("#inputs li") > 0 {
		t.Error("the station has an input")
	}
}

func TestPipedSoundSharpensUnderItsWaterfall(t *testing.T) {
	wav, s := soundOf(t, "20"), openStation(t)
	s.modem.Write(wav[:len(wav)*2/5])
	s.Wait(bandIsLit)
	s.Wait(`window.soft = ` + sharpness)
	s.says("#verdict", "On the air")
	s.says(".level", "−13 dB")
	s.look("piped")

	s.modem.Write(wav[len(wav)*2/5:])
	s.modem.Write(bytes.Repeat([]byte{0xff, 0x7f, 0x01, 0x80}, 3*24000))
	s.says("#verdict", "Heard in full")
	s.Wait(sharpness + ` > 1.2 * window.soft`)
	s.says(".advice", "clips")
	s.look("clipping")
}

func TestPageSendsAPicture(t *testing.T) {
	s := openBareStation(t, t.TempDir(), chromedp.Flag("mute-audio", true))
	notes := filepath.Join(t.TempDir(), "notes.png")
	check(t, os.WriteFile(notes, []byte("notes"), 0o600))
	s.Upload("#file", notes)
	s.says("#sender-problem", "not a picture")
	s.Set("#seconds", "2")
	s.says("#sender-problem", "from 5 to 600")

	s.Set("#seconds", "6")
	s.Set("#callsign", "G4XYZ/P")
	coffee, err := filepath.Abs(Sample("coffee.png"))
	check(t, err)
	s.Upload("#camera", coffee)
	s.says("#sender-about", "343×229 in 6 seconds")
	s.ExpectText("#snrs", "10 dB")
	s.Click("#play")
	s.Wait(`document.querySelector("#played").value > 0`)
	s.look("sending")
	s.Wait(`document.querySelector("#play").textContent === "Stop" && document.querySelector("#seconds").disabled || player.ended`)
	Eval[chromedp.Void](s.Page, `player.currentTime = 0; player.play()`)
	s.Click("#play")
	s.Wait(`player.paused && document.querySelector("#play").textContent === "Play"`)

	// What is saved is what a receiver needs.
	downloads := t.TempDir()
	saved := s.download("#save-sound", downloads, "coffee.wav")
	var report struct{ Pictures []struct{ Callsign string } }
	check(t, json.Unmarshal(Imgmux(t, "receive", saved, "--out", downloads, "--effort", "1", "--json"), &report))
	if len(report.Pictures) != 1 || report.Pictures[0].Callsign != "G4XYZ/P" {
		t.Errorf("the saved sound gives %+v", report)
	}
}

// download clicks a link, and returns the path of the file that the browser saves under the name.
func (s liveStation) download(link, folder, name string) string {
	s.t.Helper()
	_, err := chromedp.Call(s.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
	})
	check(s.t, err)
	s.Click(link)
	path := filepath.Join(folder, name)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if info, err := os.Stat(path); err == nil && info.Size() > 0 {
			break
		}
	}
	return path
}
