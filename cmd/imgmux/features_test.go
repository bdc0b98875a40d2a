//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/packet"
)

// A feature is a command line whose work grows with $n. If it starts a server, the requests are made of it.
type feature struct {
	name     string
	n        int
	unit     string
	line     string
	requests []string
}

// features are the rows of the table in docs/speed.md.
var features = []feature{
	{"encode mux", 1_200_000, "pixels", "encode photo.ppm out.imx", nil},
	{"decode mux", 1_200_000, "pixels", "decode mux.imx out.ppm", nil},
	{"decode mux to PNG", 1_200_000, "pixels", "decode mux.imx out.png", nil},
	{"decode mux, quick repair", 1_200_000, "pixels", "decode noisy-mux.imx out.ppm --effort 1", nil},
	{"decode mux, soft decoding", 40_000, "pixels", "decode noisy-mux.imx out.ppm", nil},
	{"encode mux-fec", 900_000, "pixels", "encode photo.ppm out.imx --bpp 1", nil},
	{"decode mux-fec", 900_000, "pixels", "decode nets.imx out.ppm", nil},
	{"encode mux-fec without nets", 1_200_000, "pixels", "encode photo.ppm out.imx --effort 1", nil},
	{"decode it at the design BER", 1_200_000, "pixels", "decode noisy.imx out.ppm", nil},
	{"decode it just past that", 1_200_000, "pixels", "decode failing.imx out.ppm", nil},
	{"decode it from soft values", 1_200_000, "pixels", "decode soft.f32 out.ppm", nil},
	{"encode losslessly", 100_000, "pixels", "encode photo.ppm out.imx --lossless", nil},
	{"decode that", 100_000, "pixels", "decode lossless.imx out.ppm", nil},
	{"encode mux-fec, one column", 40_000, "pixels", "encode column.ppm out.imx --bpp 1", nil},
	{"encode mux-fec, one row", 40_000, "pixels", "encode row.ppm out.imx --bpp 1", nil},
	{"decode noisy mux, one column", 40_000, "pixels", "decode column.imx out.ppm", nil},
	{"encode hybrid", 400_000, "pixels", "encode photo.ppm out.cf32", nil},
	{"decode hybrid", 400_000, "pixels", "decode noisy.cf32 out.ppm", nil},
	{"send packets", 400_000, "pixels", "send photo.ppm out.packets", nil},
	{"receive noisy packets", 400_000, "pixels", "receive noisy.packets --out out", nil},
	{"relay packets", 400_000, "pixels", "send noisy.packets out.packets", nil},
	{"send sound", 30, "s", "send coffee.png out.wav --seconds $n", nil},
	{"receive WAV", 30, "s", "receive noisy.wav --out out", nil},
	{"receive MP3", 30, "s", "receive noisy.mp3 --out out", nil},
	{"channel, soft values", 1_200_000, "pixels", "channel quick.imx out.f32 --ebn0 5 --soft", nil},
	{"channel, lost packets", 400_000, "pixels", "channel sent.packets out.packets --loss 0.1", nil},
	{"channel, HF path", 30, "s", "channel sent.wav out.wav --snr 15 --path moderate", nil},
	{"info on packets", 400_000, "pixels", "info noisy.packets", nil},
	{"psnr", 1_200_000, "pixels", "psnr photo.ppm decoded.png", nil},
	{"compare", 100, "pictures", "compare tiny --trials 1 --ber 0.005 --schemes mux,mux-fec --effort 1 --out out", nil},
	{"report", 100, "pictures", "report compared --out out", nil},
	{"code tcode", 100, "symbols", "code tcode --probs @weights", nil},
	{"Go: codec, there and back", 1_200_000, "pixels", "library codec photo.ppm", nil},
	{"Go: packet, there and back", 400_000, "pixels", "library packet photo.ppm", nil},
	{"viewer: open, and three drafts", 100_000, "pixels", "view --no-browser photo.ppm --fit 0", []string{
		"GET api/start", "GET api/frame?source=$id&scheme=mux&ber=0.005&repair&draft",
		"GET api/frame?source=$id&scheme=mux-fec&ber=0.005&repair&draft", "GET api/frame?source=$id&scheme=hybrid&snr=10&repair&draft"}},
	{"station's page: ten views of a flight", 100, "pictures", "receive --view --no-browser --out flight",
		slices.Repeat([]string{"GET api/state"}, 10)},
	{"station's page: make a sound", 30, "s", "receive --view --no-browser --out out", []string{"POST api/transmission?seconds=$n coffee.png"}},
	{"station's page: listen", 30, "s", "receive --view --no-browser --out out", []string{
		"POST api/microphone?id=a&offset=$at noisy.wav", "DELETE api/microphone?id=a"}},
}

// recipes make the features' inputs, each from those that it names.
var recipes = map[string]string{
	"photo.ppm":     "imgmux mosaic photo.ppm $n",
	"column.ppm":    "imgmux mosaic column.ppm $n 1",
	"row.ppm":       "imgmux mosaic row.ppm $n $n",
	"column.imx":    "imgmux encode column.ppm - | imgmux channel - column.imx --ber 0.005",
	"mux.imx":       "imgmux encode photo.ppm mux.imx",
	"decoded.png":   "imgmux decode mux.imx decoded.png",
	"noisy-mux.imx": "imgmux channel mux.imx noisy-mux.imx --ber 0.005",
	"nets.imx":      "imgmux encode photo.ppm nets.imx --bpp 1",
	"lossless.imx":  "imgmux encode photo.ppm lossless.imx --lossless",
	"quick.imx":     "imgmux encode photo.ppm quick.imx --effort 1",
	"noisy.imx":     "imgmux channel quick.imx noisy.imx --ber 0.005",
	"failing.imx":   "imgmux channel quick.imx failing.imx --ber 0.0075",
	"soft.f32":      "imgmux channel quick.imx soft.f32 --ebn0 5 --soft",
	"noisy.cf32":    "imgmux encode photo.ppm - --ratio 1/16 | imgmux channel - noisy.cf32 --snr 10",
	"sent.packets":  "imgmux send photo.ppm sent.packets",
	"noisy.packets": "imgmux channel sent.packets noisy.packets --loss 0.1 --ber 0.003",
	"sent.wav":      "imgmux send coffee.png sent.wav --seconds $n",
	"noisy.wav":     "imgmux channel sent.wav noisy.wav --snr 15 --path moderate",
	"noisy.mp3":     "lame --quiet noisy.wav noisy.mp3",
	"tiny":          "imgmux crops tiny $n",
	"compared":      "imgmux compare tiny --trials 1 --ber 0.005 --schemes mux,mux-fec --effort 1 --out compared",
	"flight":        "imgmux send tiny/* -o flight.packets --bytes 1k --effort 1 && imgmux receive flight.packets --out flight",
	"weights":       "seq $n | paste -sd, - > weights",
}

// BenchmarkFeatures runs each feature as a process, at its size and at ten times that. It keeps
// the least CPU time of each, and ends by printing the table.
func BenchmarkFeatures(b *testing.B) {
	root, table := b.TempDir(), "| feature | size | CPU time | at 10× | ratio | MiB | at 10× |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n"
	for _, f := range features {
		b.Run(f.name, func(b *testing.B) {
			seconds, mebibytes := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{}
			for b.Loop() {
				for _, large := range []int{0, 1, 0} { // the short run varies more
					n := f.n * [2]int{1, 10}[large]
					used, peak := f.run(b, bench{filepath.Join(root, strconv.Itoa(n)), n})
					seconds[large], mebibytes[large] = min(seconds[large], used.Seconds()), max(mebibytes[large], peak)
				}
			}
			for unit, value := range map[string]float64{"ns/op": 0, "cpu-s": seconds[0], "ratio": seconds[1] / seconds[0], "MiB-at-10x": mebibytes[1]} {
				b.ReportMetric(value, unit)
			}
			size := strconv.Itoa(f.n) + " " + f.unit
			if f.unit == "pixels" {
				size = fmt.Sprintf("%g MP", float64(f.n)/1e6)
			}
			table += fmt.Sprintf("| %s | %s | %.2f s | %.2f s | %.1f | %.0f | %.0f |\n",
				f.name, size, seconds[0], seconds[1], seconds[1]/seconds[0], mebibytes[0], mebibytes[1])
		})
	}
	fmt.Print(table)
}

// A bench is a folder for the inputs of one size.
type bench struct {
	dir string
	n   int
}

// shell prepares a script, and makes the inputs that it names.
func (at bench) shell(b *testing.B, script, output string) *exec.Cmd {
	for _, name := range strings.FieldsFunc(script, func(r rune) bool { return strings.ContainsRune(" @/", r) }) {
		if name != output {
			at.make(b, name)
		}
	}
	cmd := inShell(b, `imgmux() { "$0" "$@"; }; `+script)
	cmd.Dir, cmd.Env = at.dir, append(cmd.Env, fmt.Sprint("n=", at.n))
	return cmd
}

func (at bench) make(b *testing.B, name string) {
	if _, err := os.Stat(filepath.Join(at.dir, name)); err == nil || recipes[name] == "" {
		return
	}
	cmd := at.shell(b, recipes[name], name)
	const notInstalled = 127
	if output, err := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() == notInstalled {
		b.Skipf("%s", output)
	} else if err != nil {
		b.Fatalf("%s: %v\n%s", recipes[name], err, output)
	}
}

// prepare puts the sample in the folder, and clears it of outputs.
func (at bench) prepare(b *testing.B) {
	coffee, err := os.ReadFile("../../samples/coffee.png")
	old, _ := filepath.Glob(filepath.Join(at.dir, "out*"))
	for _, name := range old {
		err = errors.Join(err, os.RemoveAll(name))
	}
	if err := errors.Join(err, os.MkdirAll(at.dir, 0o777), os.WriteFile(filepath.Join(at.dir, "coffee.png"), coffee, 0o666)); err != nil {
		b.Fatal(err)
	}
}

// run returns the process's CPU time, and its peak memory in MiB.
func (f feature) run(b *testing.B, at bench) (time.Duration, float64) {
	at.prepare(b)
	cmd := at.shell(b, `exec "$0" `+f.line, "")
	if strings.HasPrefix(f.line, "library") {
		cmd.Env = append(cmd.Env, "GOGC=100") // as in other people's programs
	}
	pipe, _ := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	var output bytes.Buffer
	for lines := bufio.NewScanner(io.TeeReader(pipe, &output)); f.requests != nil && lines.Scan(); {
		if address := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(lines.Text()); address != "" {
			var start struct{ Source struct{ ID string } }
			for _, request := range f.requests {
				reply := at.ask(b, address, strings.Fields(strings.ReplaceAll(request, "$id", start.Source.ID)))
				json.Unmarshal(reply, &start) // only the viewer's first reply has it
			}
			cmd.Process.Signal(os.Interrupt)
			break
		}
	}
	io.Copy(&output, pipe)
	if err := cmd.Wait(); err != nil && (f.requests == nil || cmd.ProcessState.ExitCode() != exitInterrupted) {
		b.Fatalf("%s: %v\n%s", f.line, err, &output)
	}
	peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if runtime.GOOS == "darwin" { // which counts bytes
		peak /= 1024
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), peak
}

// ask makes a request: a method, a path, and perhaps a file. That goes in pieces, of which the path may have the offset.
// It returns the start of the reply.
func (at bench) ask(b *testing.B, address string, request []string) (reply []byte) {
	const piece = 1 << 20
	body := io.NewSectionReader(strings.NewReader(""), 0, 0)
	if len(request) > 2 {
		at.make(b, request[2])
		file, err := os.Open(filepath.Join(at.dir, request[2]))
		if err != nil {
			b.Fatal(err)
		}
		defer file.Close()
		size, _ := file.Seek(0, io.SeekEnd)
		body = io.NewSectionReader(file, 0, size)
	}
	for offset := int64(0); offset == 0 || offset < body.Size(); offset += piece {
		path := strings.NewReplacer("$n", strconv.Itoa(at.n), "$at", fmt.Sprint(offset)).Replace(request[1])
		r, _ := http.NewRequest(request[0], address+path, io.NewSectionReader(body, offset, piece))
		response, err := http.DefaultClient.Do(r)
		if err != nil || response.StatusCode != http.StatusOK {
			b.Fatalf("%s: %v, %v", path, response, err)
		}
		reply, _ = io.ReadAll(io.LimitReader(response.Body, piece))
		io.Copy(io.Discard, response.Body)
		response.Body.Close()
	}
	return reply
}

// featureCommands are those that the features need besides the program's own. A child
// inherits its parent's peak memory, so the benchmark itself must hold no picture.
var featureCommands = map[string]action{
	// mosaic OUT PIXELS [WIDTH]
	"mosaic": func(_ context.Context, _ *console, args []string) error {
		pixels, _ := strconv.Atoi(args[1])
		width := int(math.Sqrt(1.5 * float64(pixels)))
		if len(args) > 2 {
			width, _ = strconv.Atoi(args[2])
		}
		return writeMosaics(map[string]image.Rectangle{args[0]: image.Rect(0, 0, width, pixels/width)})
	},
	// crops DIR COUNT
	"crops": func(_ context.Context, _ *console, args []string) error {
		count, _ := strconv.Atoi(args[1])
		parts := map[string]image.Rectangle{}
		for i := range count {
			parts[fmt.Sprintf("%s/%d.ppm", args[0], i)] = image.Rect(0, 0, 32, 32).Add(image.Pt(i*37%563, i*11%367))
		}
		return errors.Join(os.Mkdir(args[0], 0o777), writeMosaics(parts))
	},
	// library PACKAGE IN
	"library": func(ctx context.Context, _ *console, args []string) error {
		data, _ := os.ReadFile(args[1]) // or else it does not decode
		picture, err := imagefile.Decode(data, 0)
		if err != nil {
			return err
		}
		m := picture.Image
		if args[0] == "codec" {
			var file bytes.Buffer
			err = codec.Encode(&file, m, &codec.Options{Effort: 1})
			_, decodeErr := codec.Decode(&file)
			return errors.Join(err, decodeErr)
		}
		sender, err := packet.NewSender(ctx, m, &packet.Options{Effort: 1})
		if err != nil {
			return err
		}
		receiver := packet.NewReceiver(nil)
		for i := range sender.Len() {
			receiver.AddFrame("", sender.Packet(2*i)) // half of them are fresh parity
		}
		_, err = receiver.Image(ctx, sender.ID())
		return err
	},
}

// writeMosaics writes parts of the sample as PPM files. It is mirrored where it ends.
func writeMosaics(parts map[string]image.Rectangle) error {
	file, _ := os.ReadFile("coffee.png") // or else it does not decode
	sample, err := imagefile.Decode(file, 0)
	if err != nil {
		return err
	}
	m := color.Normalize(sample.Image, false).(*image.RGBA)
	mirror := func(i, length int) int { return min(i%(2*length), 2*length-1-i%(2*length)) }
	for name, r := range parts {
		ppm := fmt.Appendf(nil, "P6\n%d %d\n255\n", r.Dx(), r.Dy())
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				ppm = append(ppm, m.Pix[m.PixOffset(mirror(x, m.Rect.Dx()), mirror(y, m.Rect.Dy())):][:3]...)
			}
		}
		err = errors.Join(err, os.WriteFile(name, ppm, 0o666))
	}
	return err
}
