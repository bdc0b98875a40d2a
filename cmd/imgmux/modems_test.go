//go:build linux

package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// These tests send a picture through real modems, with files in the place of the sound card.

const sendThroughModem = `"$0" send photo.png - --bytes 3072 --effort 1`

// skipModem skips the test, unless IMGMUX_REQUIRE_MODEMS is 1.
func skipModem(t *testing.T, why any) {
	t.Helper()
	if os.Getenv("IMGMUX_REQUIRE_MODEMS") == "1" {
		t.Fatalf("IMGMUX_REQUIRE_MODEMS is set, but: %v", why)
	}
	t.Skip(why)
}

func needPrograms(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil {
			skipModem(t, err)
		}
	}
}

// addHiss adds seeded white noise to 16-bit sound, and to a stretch before and after it.
// The ratio of signal to noise is in dB, over the whole band.
func addHiss(t *testing.T, path string, headerBytes int, ratio float64) {
	t.Helper()
	const level, silence = 4000, 4001 // the level leaves room for the noise's peaks
	sound, random := contentsOf(t, path), rand.New(rand.NewPCG(1, 2))
	signal := make([]int16, (len(sound)-headerBytes)/2)
	binary.Decode(sound[headerBytes:], binary.LittleEndian, signal)
	var power float64
	for _, x := range signal {
		power += float64(x) * float64(x) / float64(len(signal))
	}
	var samples []byte
	for _, x := range slices.Concat(make([]int16, silence), signal, make([]int16, silence)) {
		noisy := level * (float64(x)/math.Sqrt(power) + random.NormFloat64()/math.Pow(10, ratio/20))
		samples = binary.LittleEndian.AppendUint16(samples, uint16(int16(noisy)))
	}
	header := sound[:headerBytes]
	if headerBytes > 0 { // a WAV file's two lengths
		binary.LittleEndian.PutUint32(header[4:], uint32(headerBytes-8+len(samples)))
		binary.LittleEndian.PutUint32(header[headerBytes-4:], uint32(len(samples)))
	}
	putFile(t, path, append(header, samples...))
}

// wantFullPicture compares the folder heard with what a perfect link gives for the flags.
func wantFullPicture(t *testing.T, flags string) {
	t.Helper()
	mustRunScript(t, sendThroughModem+flags+` | "$0" receive - --out perfect`)
	heard, _ := filepath.Glob("heard/*.png")
	perfect, _ := filepath.Glob("perfect/*.png")
	if len(heard) != 1 || len(perfect) != 1 || !reflect.DeepEqual(pictureIn(t, heard[0]), pictureIn(t, perfect[0])) {
		t.Errorf("%q is not the full picture %q", heard, perfect)
	}
}

func TestModemMinimodem(t *testing.T) {
	needPrograms(t, "minimodem")
	enterWorkspace(t)
	mustRunScript(t, sendThroughModem+` | minimodem --tx 1200 -f air.wav`)
	addHiss(t, "air.wav", 44, 1)
	mustRunScript(t, `minimodem --rx 1200 -q -f air.wav | "$0" receive - --out heard`)
	wantFullPicture(t, "")
}

func TestModemCodec2FDMDV(t *testing.T) {
	needPrograms(t, "fdmdv_mod", "fdmdv_demod")
	enterWorkspace(t)
	mustRunScript(t, `{ head -c 300 /dev/zero | tr '\0' U; `+sendThroughModem+`; echo "   flush the modem   "; } | fdmdv_mod - air.raw`)
	addHiss(t, "air.raw", 0, 9)
	mustRunScript(t, `fdmdv_demod air.raw - | "$0" receive - --out heard`)
	wantFullPicture(t, "")
}

func TestModemCodec2FSK(t *testing.T) {
	needPrograms(t, "fsk_mod", "basenc", "cc")
	demodulator := filepath.Join(t.TempDir(), "demodulate")
	if output, err := exec.Command("cc", "-o", demodulator, "testdata/demodulate.c", "-l:libcodec2.so.1.0").CombinedOutput(); err != nil {
		skipModem(t, string(output))
	}
	enterWorkspace(t)
	const flags = " --design-ber 0.01"
	mustRunScript(t, sendThroughModem+flags+` | basenc --base2msbf -w0 | tr 01 '\0\1' | fsk_mod 2 9600 1200 1200 1200 - air.raw`)
	addHiss(t, "air.raw", 0, 3)
	mustRunScript(t, `"`+demodulator+`" <air.raw | "$0" receive - --out heard`)
	wantFullPicture(t, flags)
}

// A direWolf hears what is written to sound, and transmits into the file air.raw.
type direWolf struct {
	port  string // its pseudo-terminal
	sound io.WriteCloser
	log   *bufio.Scanner
	cmd   *exec.Cmd
}

func startDireWolf(t *testing.T, output string) *direWolf {
	t.Helper()
	// Without the two ports set to 0, it would listen on every address.
	putFile(t, "direwolf.conf", []byte("ADEVICE stdin "+output+"\nARATE 48000\nMYCALL N0CALL\nMODEM 9600\nFULLDUP ON\nAGWPORT 0\nKISSPORT 0\n"))
	d := &direWolf{cmd: exec.CommandContext(t.Context(), "direwolf", "-t", "0", "-q", "hd", "-d", "o", "-p", "-c", "direwolf.conf")}
	d.sound, _ = d.cmd.StdinPipe()
	log, _ := d.cmd.StdoutPipe()
	d.log = bufio.NewScanner(log)
	if err := d.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	watchdog := time.AfterFunc(2*time.Minute, func() { d.cmd.Process.Kill() })
	t.Cleanup(func() { watchdog.Stop(); d.cmd.Wait() })
	_, d.port, _ = strings.Cut(await(t, d.log, "KISS TNC is available on "), "available on ")
	return d
}

// await returns the next line that holds text.
func await(t *testing.T, lines *bufio.Scanner, text string) string {
	t.Helper()
	others := ""
	for ; lines.Scan(); others += fmt.Sprintf("\n%.200s", lines.Text()) {
		if strings.Contains(lines.Text(), text) {
			return lines.Text()
		}
	}
	t.Fatalf("no line holds %q, among:%s", text, others)
	return ""
}

func TestModemDireWolf(t *testing.T) {
	needPrograms(t, "direwolf")
	enterWorkspace(t)
	const flags = " --kiss --callsign N0CALL-7"
	transmitter := startDireWolf(t, "file:FILE=air.raw,FORMAT=raw")
	mustRunScript(t, strings.Replace(sendThroughModem, " - ", " "+transmitter.port+" ", 1)+flags+" --pace 19200")
	for range 12 {
		await(t, transmitter.log, "N0CALL-7>IMGMUX:")
	}
	await(t, transmitter.log, "PTT 0 = 0") // only now is all the sound in the file
	transmitter.sound.Close()
	transmitter.cmd.Wait()

	receiver := startDireWolf(t, "null")
	go func() { // it stalls if its log is not read
		for receiver.log.Scan() {
		}
	}()
	station := inShell(t, `exec "$0" receive `+receiver.port+` --out heard`)
	notices, _ := station.StderrPipe()
	if err := station.Start(); err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(2*time.Minute, func() { station.Process.Kill() }).Stop()
	lines := bufio.NewScanner(notices)
	await(t, lines, "listening")
	receiver.sound.Write(append(contentsOf(t, "air.raw"), make([]byte, 1<<16)...))
	await(t, lines, "from N0CALL-7, complete")
	station.Process.Signal(syscall.SIGTERM)
	if err := station.Wait(); err != nil {
		t.Error(err)
	}
	wantFullPicture(t, flags)
}
