package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/station"
)

// sendSmall makes 30 packets of 100 bytes, of which 24 complete the picture.
const sendSmall = "send photo.png --bytes 3050 --packet-size 100 --effort 1 "

func jsonOf[T any](t *testing.T, line string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRunLine(t, line+" --json").stdout), &v); err != nil {
		t.Fatalf("imgmux %s --json: %v", line, err)
	}
	return v
}

// receivedFrom runs receive with the arguments, and wants one picture.
func receivedFrom(t *testing.T, args string) station.Picture {
	t.Helper()
	got := jsonOf[struct{ Pictures []station.Picture }](t, "receive "+args)
	if len(got.Pictures) != 1 {
		t.Fatalf("receive %s: %+v", args, got)
	}
	return got.Pictures[0]
}

func TestSendKeepsItsPromiseAtEachShare(t *testing.T) {
	enterWorkspace(t)
	sent := jsonOf[sentFacts](t, sendSmall)
	data := contentsOf(t, "photo.packets")
	if last := sent.Steps[len(sent.Steps)-1]; sent.Packets != 30 || len(data) != 3000 || last.Packets != 20 || sent.Steps[0].Packets > 4 {
		t.Fatalf("wrote %d bytes: %+v", len(data), sent)
	}
	for i, step := range sent.Steps {
		putFile(t, "heard", data[len(data)-100*step.Packets:])
		p := receivedFrom(t, fmt.Sprint("heard --out step", i))
		if psnr := *figuresOf(t, "psnr photo.png "+p.Output).PSNR; psnr < float64(step.PSNR)-0.5 || p.Missing != 20-step.Packets {
			t.Errorf("%+v gives %.2f dB: %+v", step, psnr, p)
		}
	}
}

func TestRoundsFromSeparateRunsAddUp(t *testing.T) {
	enterWorkspace(t)
	wantMentions(t, mustRunLine(t, sendSmall+"a --count 14").stdout, "30 packets of 100 bytes", "from any 20 ( 67 %)", "packets 0 to 13; --first 14")
	mustRunLine(t, sendSmall+"b --first 140 --count 10")
	wantMentions(t, mustRunLine(t, "receive a --out pictures").stdout, "150×100 colour, 14 of 20 packets; 6 more would complete it")
	wantMentions(t, mustRunLine(t, "receive b b --out pictures").stdout, ".png: 150×100 colour, complete")
	wantMentions(t, mustRunLine(t, sendSmall+"b --first 2000000000 --count 2").stderr, "repeat")
}

func TestSendToPipeAndReceiveFromOne(t *testing.T) {
	enterWorkspace(t)
	sent := mustRunLine(t, sendSmall+"- --callsign F/K1A")
	wantMentions(t, sent.stderr, "PSNR")
	got := imgmuxWithInput(t, []byte("stray"+sent.stdout), "receive", "-", "--out", "a/b")
	wantMentions(t, got.stdout, filepath.Join("a", "b", "F-K1A_"), "from F/K1A, complete")
	wantMentions(t, got.stderr, "standard input: found packets as")
}

func TestKISSOverTCP(t *testing.T) {
	enterWorkspace(t)
	tnc, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer tnc.Close()
	go func() { // it plays to its second client what the first one sent
		var air bytes.Buffer
		for client, err := tnc.Accept(); err == nil; client, err = tnc.Accept() {
			if air.Len() == 0 {
				io.Copy(&air, client)
			} else {
				io.Copy(client, &air)
			}
			client.Close()
		}
	}()
	address := "tcp:" + tnc.Addr().String()
	wantMentions(t, mustRunLine(t, sendSmall+address+" --kiss --callsign n0call-7 --pace 1000000").stderr, "sending at 1000000 bit/s")
	if p := receivedFrom(t, address+" --once --out pictures"); p.Packets != 30 || p.Callsign != "N0CALL-7" || p.InnerCode {
		t.Errorf("received %+v", p)
	}
}

func TestSendToATNCThatIsDownMakesNoFile(t *testing.T) {
	enterWorkspace(t)
	mustFail(t, exitFailed, "is the TNC running?", strings.Fields(sendSmall+"kisstnc --kiss --callsign K1A --baud 57600")...)
	wantWorkspace(t)
}

func TestLongestKISSFramesSuitDireWolf(t *testing.T) {
	enterWorkspace(t)
	sent := mustRunLine(t, fmt.Sprint("send photo.png - --bytes 8k --effort 1 --count 200 --kiss --callsign K1A --packet-size ", mostKISSPacket))
	for frame := range strings.SplitSeq(sent.stdout, "\xc0") {
		if len(frame)+2 > 2048 {
			t.Fatalf("a frame has %d bytes between its ends", len(frame))
		}
	}
}

func TestKISSFramesHoldThePackets(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, sendSmall+"--kiss --callsign K1A")
	var payload []byte
	for frame := range new(kiss.Decoder).Frames(contentsOf(t, "photo.kiss")) {
		ui, _ := kiss.ParseUI(frame)
		payload = append(payload, ui.Info...)
	}
	if string(payload) != mustRunLine(t, sendSmall+"- --design-ber 0").stdout {
		t.Error("the frames do not hold the packets of --design-ber 0")
	}
}

func TestSendReplacesOnlyItsOwnOutput(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, sendSmall+"out")
	mustRunLine(t, sendSmall+"out --kiss --callsign K1A")
	mustRunLine(t, sendSmall+"out --gray")
	wantWorkspace(t, "out")

	recording := append([]byte("noise"), contentsOf(t, "out")...)
	putFile(t, "out", recording)
	mustRunLine(t, sendSmall+"out")
	if !bytes.Equal(contentsOf(t, "out.bak"), recording) {
		t.Error("a recording was lost")
	}
	putFile(t, "other.png", contentsOf(t, "photo.png"))
	mustFail(t, exitUsage, "would be lost", "send", "photo.png", "other.png")
}

func TestSendNamesTheLeastBudget(t *testing.T) {
	enterWorkspace(t)
	got := imgmux(t, "send", "photo.png", "--bytes", "30")
	advice := leastBudget.FindStringSubmatch(got.stderr)
	if got.code != exitFailed || advice == nil {
		t.Fatalf("%+v", got)
	}
	wantMentions(t, mustRunLine(t, "send photo.png --bytes "+advice[1]).stderr, "1 packet cannot meet the design loss")
	receivedFrom(t, "photo.packets --out pictures")
}

func TestRadioUsageErrors(t *testing.T) {
	enterWorkspace(t)
	for line, cause := range map[string]string{
		"send photo.png --bytes 900 --bpp 1":                      "not both",
		"send photo.png --bytes 0":                                "--bytes is 0",
		"send photo.png --packet-size 47":                         "--packet-size",
		"send photo.png --packet-size 2049":                       "--packet-size",
		"send photo.png --design-loss 1":                          "--design-loss",
		"send photo.png --design-loss NaN":                        "--design-loss",
		"send photo.png --max-loss 0":                             "--max-loss",
		"send photo.png --design-ber -1":                          "--design-ber",
		"send photo.png --design-ber 0.2":                         "--design-ber",
		"send photo.png --first -1":                               "--first",
		"send photo.png --count 0":                                "--count",
		"send photo.png --effort 4":                               "--effort",
		"send photo.png --kiss":                                   "needs --callsign",
		"send photo.png --kiss --callsign F/K1A":                  "in AX.25",
		"send photo.png --callsign ABCDEFGHIJKLMNOPQRSTU":         "--callsign",
		"send photo.png --baud 1200":                              "--pace",
		"send photo.png --rts":                                    "serial port",
		"send photo.png --kiss --callsign K1A --packet-size 1969": "at most 1968",
		"receive --out x":                                         "missing IN",
		"receive sent.imx":                                        "missing --out",
		"receive sent.imx --out x --form wav":                     "kiss",
		"receive sent.imx --out x --port 8001":                    "tcp:",
		"receive sent.imx --out x --max-disk 0":                   "--max-disk",
	} {
		mustFail(t, exitUsage, cause, strings.Fields(line)...)
	}
	mustFail(t, exitFailed, "none: ", "receive", "none", "--out", "x")
	mustFail(t, exitFailed, "photo.png: ", "receive", "sent.imx", "--out", "photo.png")
	wantWorkspace(t)
}

func TestReceivingNothingFailsWithAHint(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "empty", nil)
	putFile(t, "text", []byte("CQ CQ CQ"))
	putFile(t, "pass.wav", []byte("RIFF\x00\x00\x00\x00WAVEfmt "))
	for in, hint := range map[string]string{
		"empty": "modem is running", "text": "in 8 bytes; it looks like text", "pass.wav": "demodulator",
		"sent.imx": "imgmux decode", "photo.png": "imgmux send",
	} {
		mustFail(t, exitFailed, hint, "receive", in, "--out", "pictures")
	}
	if files, _ := os.ReadDir("pictures"); len(files) > 0 {
		t.Errorf("wrote %v", files)
	}

	mustRunLine(t, sendSmall+"two --first 40 --count 2")
	got := imgmux(t, "receive", "two", "--out", "pictures")
	if wantMentions(t, got.stdout+got.stderr, "would give a first picture", "a later run adds"); got.code != exitFailed {
		t.Errorf("too few packets exit with %d", got.code)
	}
}

func TestInfoDescribesPackets(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, sendSmall+"--kiss --callsign K1A --first 5 --count 16")
	wantMentions(t, mustRunLine(t, "info photo.kiss").stdout, "150×100 colour from K1A, 16 of 20 packets", "KISS frames", "100 bytes", "5-20")
	mustRunLine(t, sendSmall)
	got := jsonOf[struct{ Pictures []station.Finding }](t, "info photo.packets").Pictures
	if len(got) != 1 || !got[0].Complete || !got[0].InnerCode || len(got[0].Numbers) != 30 {
		t.Errorf("found %+v", got)
	}
}

func TestListRanges(t *testing.T) {
	if got := listRanges([]int{0, 1, 2, 5, 7, 8}); got != "0-2, 5, 7-8" {
		t.Error(got)
	}
	var even []int
	for i := range 50 {
		even = append(even, 2*i)
	}
	wantMentions(t, listRanges(even), "36, 38, and 30 more up to 98")
}
