package station

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/packet"
)

const (
	soundRate      = 8000
	wavHeaderBytes = 44
)

// A broadcast is a picture as sound.
type broadcast struct {
	picture *image.Gray
	id      string
	samples []float32
}

func broadcastOf(t testing.TB, seed uint64, callsign string) broadcast {
	return broadcastIn(t, 5, seed, callsign)
}

func broadcastIn(t testing.TB, seconds float64, seed uint64, callsign string) broadcast {
	t.Helper()
	o, m := sound.Scheme.Defaults(), noisyRamp(seed)
	o.Seconds, o.Callsign, o.Effort = seconds, callsign, 1
	encoded, err := sound.Scheme.Encode(context.Background(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	b, full := broadcast{picture: m, id: packet.ID(encoded.Info.ID).String()}, encoded.Signal.(signal.Sound)
	for step := range slices.Chunk(full.Samples, full.Rate/soundRate) { // it has nothing above 4 kHz
		b.samples = append(b.samples, step[0]/2)
	}
	return b
}

// heard is a recording at an SNR of 10 dB, 40 Hz too high. Each seed gives other noise.
func (b broadcast) heard(seed uint64) []float32 {
	samples, err := noise.Radio{SNR: 10, Mistuning: 40}.Transmit(b.samples, soundRate, seed)
	if err != nil {
		panic(err)
	}
	return samples
}

func wav(parts ...[]float32) []byte {
	return signal.Sound{Rate: soundRate, Samples: slices.Concat(parts...)}.Stored()
}

func silence(seconds int) []float32 { return make([]float32, seconds*soundRate) }

func (b broadcast) psnr(t *testing.T, path string) float64 {
	t.Helper()
	got, err := png.Decode(bytes.NewReader(contentsOf(t, path)))
	if err != nil {
		t.Fatal(err)
	}
	var squares float64
	for i, value := range got.(*image.Gray).Pix {
		difference := float64(value) - float64(b.picture.Pix[i])
		squares += difference * difference
	}
	return 10 * math.Log10(255*255*float64(len(b.picture.Pix))/squares)
}

// skipIfShort leaves to the race detector, which is slow at signal processing, the tests that share the most.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it demodulates seconds of sound")
	}
}

func fileOf(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "recording")
	putFile(t, path, data)
	return path
}

func (s *site) wantNotice(phrase string, times int) {
	s.t.Helper()
	if strings.Count(strings.Join(s.notices, "\n"), phrase) != times {
		s.t.Errorf("the notices are %q; want %q %d times", s.notices, phrase, times)
	}
}

func TestSoundsBackToBackBesidePackets(t *testing.T) {
	a, b, packets, s := broadcastOf(t, 1, "G4XYZ/P"), broadcastOf(t, 2, ""), send(t, 3, ""), newSite(t)
	station := s.open(iotest.OneByteReader(bytes.NewReader(wav(a.heard(1), b.heard(2)))), bytes.NewReader(packets.bare(0, needed)))
	station.Run(t.Context())
	stem, id := "G4XYZ-P_"+a.id, packets.ID().String()
	s.wantFiles(stem+".png", stem+".capture", b.id+".png", b.id+".capture", id+".png", id+".packets")

	p := station.Pictures()[slices.IndexFunc(station.Pictures(), func(p Picture) bool { return p.ID == a.id })]
	if r := p.Sound; !p.Complete || p.Callsign != "G4XYZ/P" || math.Abs(r.SNR-10) > 1.5 || math.Abs(r.Tuning-40) > 1 || r.OnAir {
		t.Errorf("heard %+v, as %+v", p, r)
	}
	if psnr := a.psnr(t, p.Output); psnr < 25 || p.CaptureFile != s.path(stem+".capture") {
		t.Errorf("%+v has %.1f dB", p, psnr)
	}
	in := station.Inputs()[0]
	if in.Bytes != int64(len(wav(a.samples, b.samples))) || in.Sound.Rate != soundRate || math.Abs(in.Sound.RMS+19) > 2 || in.Sound.Advice != "" {
		t.Errorf("the input is %+v", in)
	}
}

func TestRecordingsCombineHoweverTheyMeet(t *testing.T) {
	skipIfShort(t)
	b, north := broadcastOf(t, 1, "K1/A"), newSite(t)
	first, second := wav(b.heard(1)), wav(b.heard(2))
	alone := north.only(north.run(first))
	single := b.psnr(t, alone.Output)
	for name, pool := range map[string]func(*site) *Station{
		"two inputs": func(s *site) *Station { return s.run(first, second) },
		"a repeat":   func(s *site) *Station { return s.run(wav(b.heard(1), silence(1), b.heard(2))) },
		"two runs":   func(s *site) *Station { s.run(first); return s.run(second) },
		"a capture":  func(s *site) *Station { return s.runFiles(alone.CaptureFile, fileOf(t, second)) },
	} {
		s := newSite(t)
		if gain := b.psnr(t, s.only(pool(s)).Output) - single; gain < 1.5 {
			t.Errorf("%s: %.2f dB over one recording", name, gain)
		}
		s.wantFiles(north.files()...)
	}

	before := pictureIn(t, alone.Output)
	if p := north.only(north.runFiles(alone.CaptureFile, fileOf(t, first))); p.Callsign != "K1/A" || !bytes.Equal(pictureIn(t, p.Output), before) {
		t.Errorf("a recording that the folder holds already changed the PNG, or gave %+v", p)
	}
}

func TestLiveSoundSharpensAndSurvivesInterruption(t *testing.T) {
	b := broadcastIn(t, 10, 1, "K1A")
	recording, first := wav(b.heard(1)[:9*soundRate]), wavHeaderBytes+2*7*soundRate
	file := newSite(t)
	want := contentsOf(t, file.only(file.runFiles(fileOf(t, recording))).CaptureFile)
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		station, card, stop := s.live()
		card.Write(recording[:first])
		time.Sleep(time.Second)
		p := s.only(station)
		coarse := b.psnr(t, p.Output)
		monitor, _ := station.Monitor("input 0", 66)
		if !p.Sound.OnAir || p.Complete || monitor.Signal == nil || monitor.Next != 70 || len(monitor.Rows) != 4 {
			t.Errorf("on the air: %+v, %+v", p.Sound, monitor)
		}
		s.wantFiles("K1A_"+b.id+".png", "K1A_"+b.id+".capture")

		early := contentsOf(t, p.CaptureFile)
		card.Write(recording[first:])
		if time.Sleep(time.Minute); len(contentsOf(t, p.CaptureFile)) <= len(early) {
			t.Error("what came before the pipe stalled has not been saved")
		}
		stop()
		p = s.only(station)
		if sharper := b.psnr(t, p.Output); sharper < coarse+0.5 || p.Sound.OnAir || math.Abs(p.Sound.Heard-0.9) > 0.03 {
			t.Errorf("from %.1f to %.1f dB, with %+v", coarse, sharper, p.Sound)
		}
		if !bytes.Equal(contentsOf(t, p.CaptureFile), want) {
			t.Error("its snapshots have left a trace in the capture")
		}
	})
}

func TestFolderMovedAwayUnderASoundLosesNothing(t *testing.T) {
	skipIfShort(t)
	b := broadcastIn(t, 10, 1, "K1A")
	recording, first := wav(b.heard(2), silence(2)), wavHeaderBytes+2*7*soundRate
	still := newSite(t)
	still.run(wav(b.heard(1)))
	want := pictureIn(t, still.only(still.run(recording)).Output)
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.Folder = s.path("pictures")
		s.run(wav(b.heard(1)))
		station, card, _ := s.live()
		card.Write(recording[:first])
		time.Sleep(time.Second)
		os.RemoveAll(s.Folder)
		card.Write(recording[first:])
		time.Sleep(time.Second)
		if p := s.only(station); !p.Complete || !bytes.Equal(pictureIn(t, p.Output), want) {
			t.Errorf("the new folder does not hold both recordings: %+v", p)
		}
		s.wantFiles(still.files()...)
	})
}

func TestLiveSoundDoesNotWaitForTheLock(t *testing.T) {
	skipIfShort(t)
	b, s := broadcastOf(t, 1, ""), newSite(t)
	station := s.open()
	card, _ := station.OpenMicrophone()
	station.mu.Lock()
	card.Write(wav(b.heard(1), silence(60))) // which would hang
	station.mu.Unlock()
	card.Close()
	station.Run(t.Context())
	if p := s.only(station); !p.Complete {
		t.Errorf("heard %+v", p)
	}
}

func TestPacketsThatLookLikeSound(t *testing.T) {
	skipIfShort(t)
	picture := send(t, 1, "")
	for name, data := range map[string][]byte{
		"a signature's start": slices.Concat([]byte("RIFF"), picture.bare(0, needed)),
		"a signature":         slices.Concat([]byte("fLaC"), make([]byte, searchedBytes+100), picture.bare(0, needed)),
		"in a WAV":            slices.Concat(wav(), picture.bare(0, 5), make([]byte, 2*searchedBytes), picture.bare(5, needed)),
	} {
		s := newSite(t)
		station, modem, stop := s.live()
		modem.Write(data)
		waitFor(t, station, func(p Picture) bool { return p.Complete })
		if stop(); station.Failure() != nil || station.Inputs()[0].Sound.Rate != 0 || station.Inputs()[0].Bytes != int64(len(data)) {
			t.Errorf("%s: %+v: %v", name, station.Inputs(), station.Failure())
		}
	}
}

func TestEachConnectionHasItsOwnSound(t *testing.T) {
	a, b, s := broadcastOf(t, 1, ""), broadcastOf(t, 2, ""), newSite(t)
	server, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		defer stop()
		// The first breaks off within a sample, and the third shows that the second has been read.
		for _, data := range [][]byte{wav(a.heard(1))[:wavHeaderBytes+2*len(a.samples)-101], wav(b.heard(1)), nil} {
			if client, err := server.Accept(); err == nil {
				client.Write(data)
				client.Close()
			}
		}
	}()
	link, err := port.Open(ctx, "tcp:"+server.Addr().String(), port.Options{Notify: func(string, ...any) {}})
	if err != nil {
		t.Fatal(err)
	}
	station, _ := New(s.Options, link)
	station.Run(ctx)
	s.wantFiles(a.id+".png", a.id+".capture", b.id+".png", b.id+".capture")
}

func TestPoorSoundSparesWhatIsBetter(t *testing.T) {
	skipIfShort(t)
	b, s := broadcastOf(t, 1, ""), newSite(t)
	p := s.only(s.run(wav(b.heard(1))))
	good := pictureIn(t, p.Output)
	os.Remove(p.CaptureFile)
	if s.run(wav(b.heard(2)[soundRate:])); !bytes.Equal(pictureIn(t, p.Output), good) {
		t.Error("the better PNG was replaced")
	}
	s.wantFiles(b.id+".png", b.id+".capture")

	putFile(t, p.Output, []byte("my drawing"))
	damaged := contentsOf(t, p.CaptureFile)
	damaged[len(damaged)/2] ^= 1
	putFile(t, p.CaptureFile, damaged)
	if err := s.runFiles(p.CaptureFile).Failure(); err == nil || !strings.Contains(err.Error(), ".capture: the capture is damaged") {
		t.Errorf("a damaged capture as input: %v", err)
	}
	s.only(s.run(wav(b.heard(1))))
	if string(contentsOf(t, p.Output+".bak")) != "my drawing" || !bytes.Equal(contentsOf(t, p.CaptureFile+".bak"), damaged) || !bytes.Equal(pictureIn(t, p.Output), good) {
		t.Errorf("the folder holds %q", s.files())
	}
	s.wantNotice(".capture.bak", 1)
}

func TestSoundOverThePixelLimitIsRefusedButKept(t *testing.T) {
	skipIfShort(t)
	b, s := broadcastOf(t, 1, ""), newSite(t)
	s.MaxPixels = 1000
	if p := s.only(s.run(wav(b.heard(1)))); !strings.Contains(p.Problem, "--max-pixels") || p.Complete {
		t.Errorf("heard %+v", p)
	}
	s.wantFiles(b.id + ".capture")
}

func TestFullFolderKeepsSomeSoundInMemory(t *testing.T) {
	a, b := broadcastOf(t, 1, ""), broadcastOf(t, 2, "")
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.MaxDisk = 100 * blockBytes
		old := s.path("000000000001.png")
		putFile(t, old, make([]byte, s.MaxDisk))
		station, card, stop := s.live()
		station.maxWaiting = 6
		card.Write(wav(a.heard(1), b.heard(1), silence(2)))
		time.Sleep(time.Minute)
		if d := station.Dropped(); !errors.Is(station.Failure(), errFull) || d.Captures != 2 || len(station.Pictures()) > 0 {
			t.Errorf("dropped %+v: %v", d, station.Failure())
		}
		os.RemoveAll(s.Folder)
		time.Sleep(time.Minute)
		s.wantFiles(a.id+".png", a.id+".capture")
		if stop(); station.Dropped().Captures != 1 || station.Failure() == nil {
			t.Errorf("dropped %+v: %v", station.Dropped(), station.Failure())
		}
	})
}

// A spy is a listener that calls a function before it takes each piece of sound.
type spy struct {
	listener
	before func()
}

func (s spy) Write(samples []float32) {
	s.before()
	s.listener.Write(samples)
}

func TestLongRecordingIsDrawnAsItGoesAndHoldsNoSymbols(t *testing.T) {
	var recording []float32
	for seed := range uint64(4) {
		recording = append(recording, broadcastOf(t, seed, "").heard(seed)...)
	}
	s := newSite(t)
	source, _ := port.Open(t.Context(), fileOf(t, wav(recording, silence(2))), port.Options{})
	station, _ := New(s.Options, source)
	station.maxUndrawn = 2
	var pngs []int
	station.newListener = func(rate int) listener {
		return spy{newListener(rate), func() {
			drawn, _ := filepath.Glob(s.path("*.png"))
			pngs = slices.Compact(append(pngs, len(drawn)))
		}}
	}
	station.Run(t.Context())
	if !slices.Equal(pngs, []int{0, 1, 2}) || countComplete(station) != 4 {
		t.Errorf("while it was read there were %v PNGs, and then %q", pngs, s.files())
	}
	for _, r := range station.records {
		if r.captures.finished != nil || r.Rendered != 1 {
			t.Errorf("%s is still in memory, or was drawn %d times", r.ID, r.Rendered)
		}
	}
}

func TestListenersPanicCostsOnePicture(t *testing.T) {
	skipIfShort(t)
	a, b, s := broadcastOf(t, 1, ""), broadcastOf(t, 2, ""), newSite(t)
	source, _ := port.Open(t.Context(), fileOf(t, wav(a.heard(1), b.heard(1))), port.Options{})
	station, _ := New(s.Options, source)
	pieces := 0
	station.newListener = func(rate int) listener {
		return spy{newListener(rate), func() {
			if pieces++; pieces == 48 {
				panic("index out of range")
			}
		}}
	}
	station.Run(t.Context())
	s.wantFiles(b.id+".png", b.id+".capture")
	s.wantNotice("a bug in imgmux", 1)
}

func TestAnIDBelongsToItsFirstMedium(t *testing.T) {
	skipIfShort(t)
	b, packets, s := broadcastOf(t, 1, ""), send(t, 1, ""), newSite(t)
	taken := []string{b.id + ".packets", packets.ID().String() + ".capture"}
	for _, name := range taken {
		putFile(t, s.path(name), []byte("heard before"))
	}
	s.run(wav(b.heard(1)), packets.bare(0, needed))
	s.wantFiles(taken...)
}

func TestLevelAdvice(t *testing.T) {
	skipIfShort(t)
	b := broadcastOf(t, 1, "")
	for advice, gain := range map[string]float32{"clips": 10, "too low": 0.002} {
		samples := b.heard(1)
		for i := range samples {
			samples[i] = max(-1, min(1, gain*samples[i]))
		}
		s := newSite(t)
		if in := s.run(wav(samples)).Inputs()[0]; !strings.HasPrefix(in.Sound.Advice, advice) {
			t.Errorf("at a gain of %g: %+v", gain, in.Sound)
		}
		s.wantNotice(advice, 1)
	}
}

func TestWaterfallShowsAToneAtItsPitchAndLevel(t *testing.T) {
	for _, rate := range []int{8000, 44100, 48000} {
		tone := make([]float32, rate)
		for i := range tone {
			tone[i] = float32(0.1 * math.Sin(2*math.Pi*1506*float64(i)/float64(rate)))
		}
		rows := newWaterfall(rate).add(tone)
		if column := 1506 * waterfallColumns / waterfallHz; len(rows) != rowsPerSecond || rows[3][column] < 20 || rows[3][column] > 22 || rows[3][column+10] < 60 {
			t.Errorf("at %d Hz there are %d rows, and one is %v", rate, len(rows), rows[3])
		}
	}
}

func TestNoisySoundLeavesNoFile(t *testing.T) {
	skipIfShort(t)
	hiss, s := make([]byte, 20*2*soundRate), newSite(t)
	rand.NewChaCha8([32]byte{}).Read(hiss)
	if in := s.run(slices.Concat(wav(), hiss)).Inputs()[0]; in.Sound.Seconds != 20 {
		t.Errorf("the input is %+v", in)
	}
	s.wantFiles()
}

func TestSurveySound(t *testing.T) {
	skipIfShort(t)
	a, b, s := broadcastOf(t, 1, "K1/A"), broadcastOf(t, 2, ""), newSite(t)
	heard, found, err := SurveySound(t.Context(), bytes.NewReader(wav(a.heard(1), silence(1), b.heard(1))), 0)
	if err != nil || heard.Format != audio.WAV || len(found) != 2 || found[0].Callsign != "K1/A" || found[1].ID != b.id || math.Abs(found[1].Sound.Start-6) > 0.1 {
		t.Fatalf("found %+v in %+v: %v", found, heard, err)
	}
	capture := contentsOf(t, s.only(s.run(wav(a.heard(1)))).CaptureFile)
	if _, found, err := SurveySound(t.Context(), bytes.NewReader(capture), 0); err != nil || len(found) != 1 || found[0].Callsign != "K1/A" {
		t.Errorf("found %+v in a capture: %v", found, err)
	}
	if _, _, err := SurveySound(t.Context(), strings.NewReader("notes"), 0); !errors.Is(err, audio.ErrNotSound) {
		t.Errorf("in text: %v", err)
	}
}

func TestStampsReadAsWritten(t *testing.T) {
	for _, want := range []stamp{
		{id: "0000000000ab", packets: 7, plain: true, effort: 2, bytes: 900},
		{id: "0000000000ab", effort: 1, isSound: true, information: 1234567.891011},
		{id: "0000000000ab", isSound: true, information: 3},
	} {
		if got := parseStamp(want.String()); got != want {
			t.Errorf("%s reads as %#v", want, got)
		}
	}
}
