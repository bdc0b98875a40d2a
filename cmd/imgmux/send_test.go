package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"image/jpeg"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/packet"
)

// labelsIn lists the labels of the pictures in some packets.
func labelsIn(data []byte) string {
	r := packet.NewReceiver(nil)
	in, _ := r.Input("", "")
	in.Write(data)
	var all []string
	for _, p := range r.Pictures() {
		all = append(all, p.Labels.String())
	}
	return strings.Join(all, "; ")
}

// labelsInSound is labelsIn for a WAV file.
func labelsInSound(t *testing.T, wav []byte) string {
	t.Helper()
	r, err := audio.NewReader(bytes.NewReader(wav))
	if err != nil {
		t.Fatal(err)
	}
	l, samples := sound.NewListener(r.Rate()), make([]float32, 1<<12)
	for n := 0; err == nil; l.Write(samples[:n]) {
		n, err = r.Read(samples)
	}
	l.Close()
	var all []string
	for _, c := range l.Ended() {
		p, err := c.Decode(t.Context(), format.DecodeOptions{Plain: true})
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, p.Labels.String())
	}
	return strings.Join(all, "; ")
}

// geotagged returns photo.png as a JPEG that was taken at 52.25° N, 1.5° W, at 10:30 by GPS.
func geotagged(t *testing.T) []byte {
	const exif = "Exif\x00\x00" + "II*\x00\x08\x00\x00\x00" +
		"\x01\x00" + "\x25\x88\x04\x00\x01\x00\x00\x00\x1a\x00\x00\x00" + "\x00\x00\x00\x00" +
		"\x06\x00" +
		"\x01\x00\x02\x00\x02\x00\x00\x00N\x00\x00\x00" + "\x02\x00\x05\x00\x03\x00\x00\x00\x68\x00\x00\x00" +
		"\x03\x00\x02\x00\x02\x00\x00\x00W\x00\x00\x00" + "\x04\x00\x05\x00\x03\x00\x00\x00\x80\x00\x00\x00" +
		"\x07\x00\x05\x00\x03\x00\x00\x00\x98\x00\x00\x00" + "\x1d\x00\x02\x00\x0b\x00\x00\x00\xb0\x00\x00\x00" + "\x00\x00\x00\x00"
	body, _ := binary.Append([]byte(exif), binary.LittleEndian, []uint32{52, 1, 15, 1, 0, 1, 1, 1, 30, 1, 0, 1, 10, 1, 30, 1, 0, 1})
	body = append(body, "2026:06:21\x00"...)
	var file bytes.Buffer
	if err := jpeg.Encode(&file, pictureIn(t, "photo.png"), nil); err != nil {
		t.Fatal(err)
	}
	return slices.Concat([]byte{0xff, 0xd8, 0xff, 0xe1, 0, byte(2 + len(body))}, body, file.Bytes()[2:])
}

const smallFlags = " --bytes 3050 --packet-size 100 --effort 1 "

func TestSendLabels(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "tagged.jpg", geotagged(t))
	for flags, want := range map[string]string{
		"":                             "",
		"--time exif":                  "2026-06-21 10:30:00 UTC",
		"--position EXIF --number 0":   "number 0, at 52.25,-1.5",
		"--position -33.9,151.2,24310": "at -33.9,151.2, 24310 m",
		"--caption Über --time 2026-06-21T12:00+02:00": `2026-06-21 10:00:00 UTC, "Über"`,
	} {
		sent := imgmuxWithInput(t, contentsOf(t, "tagged.jpg"), strings.Fields("send - -"+smallFlags+flags)...)
		if got := labelsIn([]byte(sent.stdout)[2600:]); got != want || sent.code != exitOK || !strings.Contains(sent.stderr, want) {
			t.Errorf("%s gives %q: %s", flags, got, sent.stderr)
		}
	}
	before := time.Now().Truncate(time.Second)
	if at := jsonOf[sentFacts](t, sendSmall+"--time now").Labels.Time; at.Before(before) || at.After(time.Now()) {
		t.Errorf("now is %v", at)
	}
	mustFail(t, exitFailed, "photo.png: it has no time and no position in its EXIF", strings.Fields(sendSmall+"--time exif --position exif")...)
}

func TestSendSeveral(t *testing.T) {
	enterWorkspace(t)
	const three = "send photo.png photo.png photo.png" + smallFlags
	wantMentions(t, mustRunLine(t, three+"-o all").stdout, "They take 23s on the air at 1200 bit/s", "In all: 3 pictures, 1m8s")
	if got := labelsIn(contentsOf(t, "all")); got != "number 1; number 2; number 3" {
		t.Error(got)
	}
	mustRunLine(t, three+"-o all --kiss --callsign K1A --kiss-port 12 --via WIDE1-1")
	if sent := jsonOf[[]sentFacts](t, three+"-o all --number 7"); len(sent) != 3 || *sent[2].Labels.Number != 9 || sent[2].Seconds != 22.5 {
		t.Errorf("%+v", sent)
	}
	wantWorkspace(t, "all") // and no backup

	mustFail(t, exitUsage, "both IN and OUT", "send", "photo.png", "all", "-o", "all")
	got := imgmux(t, strings.Fields("send photo.png sent.imx photo.png -o all"+smallFlags)...)
	if labels := labelsIn(contentsOf(t, "all")); got.code != exitFailed || labels != "number 1; number 3" {
		t.Errorf("%s: %+v", labels, got)
	}
	if sent := jsonOf[[]sentFacts](t, three+"--out-dir each --number 4"); *sent[2].Labels.Number != 6 {
		t.Errorf("%+v", sent)
	}
}

func TestSendSeveralSounds(t *testing.T) {
	enterWorkspace(t)
	sent := mustRunLine(t, "send photo.png photo.png -o both.wav --seconds 5 --fit 64x64 --effort 1 --caption Clouds")
	wantMentions(t, sent.stderr, "no room for a thumbnail")
	wav := contentsOf(t, "both.wav")
	if got := labelsInSound(t, wav); got != `number 1, "Clouds"; number 2, "Clouds"` || int(binary.LittleEndian.Uint32(wav[40:])) != len(wav)-44 {
		t.Errorf("%s, behind the header %q", got, wav[:44])
	}
}

func TestSoundShrinksALargePictureUnlessASizeIsGiven(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "large.pgm", append([]byte("P5 2000 1500 255\n"), make([]byte, 2000*1500)...))
	for flags, want := range map[string]int{"": 1600, "--fit 1700": 1700} {
		if sent := jsonOf[soundFacts](t, "send large.pgm out.wav --seconds 10 --effort 1 "+flags); sent.Width != want {
			t.Errorf("%q gives %+v", flags, sent)
		}
	}
}

func TestRelay(t *testing.T) {
	enterWorkspace(t)
	const original = sendSmall + "- --number 4 --caption Clouds --callsign K1A "
	heard := mustRunLine(t, original).stdout
	putFile(t, "heard", []byte("noise"+heard[700:]))
	if mustRunLine(t, "send heard - --first 100 --count 9").stdout != mustRunLine(t, original+"--first 100 --count 9").stdout {
		t.Error("the relay's packets are not the sender's")
	}
	if sent := jsonOf[sentFacts](t, "send heard fresh --kiss --callsign K2B"); sent.First != 30 || !receivedFrom(t, "fresh --out pictures").Complete {
		t.Errorf("%+v", sent)
	}

	putFile(t, "again", []byte(heard))
	wantMentions(t, mustRunLine(t, "send heard again -o once").stdout, "In all: 1 picture,")

	putFile(t, "few", []byte(heard[:1500]))
	got := imgmux(t, "send", "few", "out")
	if wantMentions(t, got.stderr, "lacks 5 packets", "only a complete picture"); got.code != exitFailed {
		t.Errorf("%+v", got)
	}
	mustFail(t, exitUsage, "--number has no effect on heard", "send", "heard", "out", "--number", "5")
	mustFail(t, exitUsage, "cannot be relayed as sound", "send", "heard", "out.wav")
	putFile(t, "notes", []byte("CQ"))
	mustFail(t, exitFailed, "not a picture", "send", "notes", "out")
}

func TestFlightUsageErrors(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "notes", []byte("CQ"))
	for line, cause := range map[string]string{
		"photo.png --number -1":                            "--number is -1",
		"photo.png --number 1M":                            "--number is 1000000",
		"photo.png --caption \xdcber":                      "--caption is not UTF-8",
		"photo.png --position 52,25,-1,5":                  "decimal points",
		"photo.png --position 151.2,-33.9":                 "latitude",
		"photo.png --time 2026-06-21T10:30":                "with its zone",
		"photo.png --time 1969-07-20T20:17Z":               "from 1970",
		"photo.png --via WIDE1-1":                          "needs --kiss",
		"photo.png --kiss --callsign K1A --via WIDE1-16":   "--via",
		"photo.png --kiss --callsign K1A --kiss-port 8001": "tcp:",
		"photo.png out.mp3 --seconds 30":                   "name OUT out.wav",
		"photo.png out.FLAC":                               "only as WAV",
		"photo.png photo.png photo.png":                    "-o OUT",
		"--watch .":                                        "needs one OUT",
		"--watch . photo.png out":                          "needs one OUT",
		"--watch . photo.png photo.png -o out":             "needs one OUT",
		"--watch . --out-dir x":                            "needs one OUT",
		"--watch . out.wav":                                "to a player",
		"--watch . notes":                                  "holds no packets",
	} {
		mustFail(t, exitUsage, cause, strings.Fields("send "+line)...)
	}
	mustFail(t, exitFailed, "none: ", "send", "--watch", "none", "out")
	wantWorkspace(t, "notes")
}

func eventually(t *testing.T, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never came about")
		}
	}
}

// watching runs send --watch camera until the test ends or it is stopped.
func watching(t *testing.T, line string, stdout, stderr io.Writer) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		run(ctx, &console{stdout: stdout, stderr: stderr}, strings.Fields("send --watch camera "+line))
	})
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return stop
}

func TestWatchAddsWholePicturesToAFile(t *testing.T) {
	enterWorkspace(t)
	os.Mkdir("camera", 0o755)
	photo := geotagged(t)
	log, _ := os.Create("log")
	defer log.Close()
	sentBytes := func(length int64) func() bool {
		return func() bool { info := statOf("out", nil); return info != nil && info.Size() == length }
	}

	putFile(t, "camera/a.JPG", photo[:len(photo)*3/4])
	var figures bytes.Buffer
	stop := watching(t, "-o out --position exif --json"+smallFlags, &figures, log)
	eventually(t, func() bool { return bytes.Contains(contentsOf(t, "log"), []byte("cut short")) })
	putFile(t, "camera/a.JPG", photo)
	eventually(t, sentBytes(3000))
	stop()
	var sent sentFacts
	if err := json.Unmarshal(figures.Bytes(), &sent); err != nil || strings.Count(figures.String(), "\n") != 1 || sent.Labels.Position == nil {
		t.Errorf("%v: %s", err, &figures)
	}

	watching(t, "out --position exif --pace 100M"+smallFlags, log, log)
	putFile(t, "camera/b.png", contentsOf(t, "photo.png"))
	eventually(t, sentBytes(3000+256*100)) // every packet that there is
	if got := labelsIn(contentsOf(t, "out")); got != "number 1, at 52.25,-1.5; number 2" {
		t.Error(got)
	}
	wantMentions(t, string(contentsOf(t, "log")), "b.png: it has no position in its EXIF")
}

func TestWatchRestartsOnAFileOfLongPackets(t *testing.T) {
	enterWorkspace(t)
	os.Mkdir("camera", 0o755)
	const flags = "out --packet-size 1024 --bytes 4096 --effort 1"
	mustRunLine(t, "send photo.png "+flags)
	putFile(t, "camera/a.png", contentsOf(t, "photo.png"))
	watching(t, flags, io.Discard, io.Discard)
	eventually(t, func() bool { return statOf("out", nil).Size() == 2*4096 })
}

func TestWatchPlaysOneEndlessSound(t *testing.T) {
	enterWorkspace(t)
	os.Mkdir("camera", 0o755)
	player, pipe := io.Pipe()
	watching(t, "- --seconds 5 --fit 64x64 --effort 1", pipe, io.Discard)
	defer player.Close()
	var wav bytes.Buffer
	for _, name := range []string{"camera/a.png", "camera/b.png"} {
		putFile(t, name, contentsOf(t, "photo.png"))
		io.CopyN(&wav, player, 58*bytesPerSecond/10) // into the pause
	}
	if got := labelsInSound(t, wav.Bytes()); got != "number 1; number 2" {
		t.Error(got)
	}
}
