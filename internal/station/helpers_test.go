package station

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/packet"
)

// A sent picture has packets of 64 bytes. Whatever margin a sender takes, these many complete it.
type sent struct{ *packet.Sender }

const (
	packetBytes = 64
	needed      = 28
	roundLength = needed + 12
)

// budget is the first at which a picture needs that many packets.
var budget = sync.OnceValue(func() int {
	for packets := needed; packets < 3*needed; packets++ {
		if s, err := newSender(0, "", packets*packetBytes); err == nil && s.Steps()[len(s.Steps())-1].Packets == needed {
			return packets * packetBytes
		}
	}
	panic("no budget gives the wanted number of packets")
})

// noisyRamp differs with the seed, and fills any budget.
func noisyRamp(seed uint64) *image.Gray {
	m, random := image.NewGray(image.Rect(0, 0, 64, 48)), rand.New(rand.NewPCG(seed, 0))
	for i := range m.Pix {
		m.Pix[i] = byte(i%64*2 + random.IntN(120))
	}
	return m
}

func newSender(seed uint64, callsign string, bytes int) (*packet.Sender, error) {
	return packet.NewSender(context.Background(), noisyRamp(seed), &packet.Options{
		Bytes: bytes, Size: packetBytes, DesignBER: packet.None, Callsign: callsign, Effort: 1,
	})
}

func send(t testing.TB, seed uint64, callsign string) sent {
	t.Helper()
	sender, err := newSender(seed, callsign, budget())
	if err != nil {
		t.Fatal(err)
	}
	return sent{sender}
}

// bare returns the packets numbered from first up to end.
func (s sent) bare(first, end int) (data []byte) {
	for i := first; i < end; i++ {
		data = append(data, s.Packet(i)...)
	}
	return data
}

func (s sent) framed(callsign string, first, end int) (data []byte) {
	from, _ := kiss.ParseCallsign(callsign)
	for i := first; i < end; i++ {
		data = append(data, Route{From: from}.Frame(s.Packet(i))...)
	}
	return data
}

// firstStep is the least number of packets that gives a picture.
func (s sent) firstStep() int { return s.Steps()[0].Packets }

// A site is a folder, and the notices of the stations that have run on it.
type site struct {
	t *testing.T
	Options
	notices []string
}

func newSite(t *testing.T) *site {
	s := &site{t: t, Options: Options{Folder: t.TempDir(), DecodeOptions: format.DecodeOptions{Plain: true, Effort: 1}}}
	s.Notify = func(format string, args ...any) { s.notices = append(s.notices, fmt.Sprintf(format, args...)) }
	return s
}

func (s *site) open(inputs ...io.Reader) *Station {
	s.t.Helper()
	var sources []*port.Input
	for i, r := range inputs {
		sources = append(sources, port.Stream(fmt.Sprint("input ", i), r))
	}
	station, err := New(s.Options, sources...)
	if err != nil {
		s.t.Fatal(err)
	}
	return station
}

// run runs a station over receptions, one an input.
func (s *site) run(receptions ...[]byte) *Station {
	s.t.Helper()
	var inputs []io.Reader
	for _, data := range receptions {
		inputs = append(inputs, bytes.NewReader(data))
	}
	station := s.open(inputs...)
	station.Run(s.t.Context())
	return station
}

// runFiles runs a station over files.
func (s *site) runFiles(paths ...string) *Station {
	s.t.Helper()
	var sources []*port.Input
	for _, path := range paths {
		source, err := port.Open(s.t.Context(), path, port.Options{})
		if err != nil {
			s.t.Fatal(err)
		}
		sources = append(sources, source)
	}
	station, err := New(s.Options, sources...)
	if err != nil {
		s.t.Fatal(err)
	}
	station.Run(s.t.Context())
	return station
}

// only wants a run that did not fail, and heard one picture.
func (s *site) only(station *Station) Picture {
	s.t.Helper()
	pictures := station.Pictures()
	if err := station.Failure(); err != nil || len(pictures) != 1 {
		s.t.Fatalf("heard %+v: %v", pictures, err)
	}
	return pictures[0]
}

// live starts a station on a pipe. stop is Ctrl-C, and leaves the pipe open.
func (s *site) live() (station *Station, modem io.Writer, stop func()) {
	r, w := io.Pipe()
	station = s.open(r)
	ctx, cancel := context.WithCancel(s.t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		station.Run(ctx)
	}()
	stop = func() { cancel(); <-done }
	s.t.Cleanup(func() { stop(); w.Close() })
	return station, w, stop
}

// files lists the pictures' files, and any strays.
func (s *site) files() (names []string) {
	entries, _ := os.ReadDir(s.Folder)
	for _, entry := range entries {
		if entry.Name() != logName {
			names = append(names, entry.Name())
		}
	}
	return names
}

func (s *site) wantFiles(want ...string) {
	s.t.Helper()
	if slices.Sort(want); !slices.Equal(s.files(), want) {
		s.t.Errorf("the folder holds %q, want %q", s.files(), want)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.Folder, name) }

func contentsOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// pictureIn returns a PNG with no text but its stamp: the rest tells when and from whom it was heard.
func pictureIn(t *testing.T, path string) []byte {
	t.Helper()
	png := contentsOf(t, path)
	if !imagefile.IsIntactPNG(png) {
		t.Fatalf("%s is damaged", path)
	}
	return imagefile.SetPNGText(png, pngText{}.entries()[1:]...)
}

func putFile(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
}

// waitFor returns the only picture, once it is as wanted.
func waitFor(t *testing.T, station *Station, wanted func(Picture) bool) Picture {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if pictures := station.Pictures(); len(pictures) == 1 && wanted(pictures[0]) {
			return pictures[0]
		}
	}
	t.Fatalf("gave up with %+v", station.Pictures())
	return Picture{}
}

// fullPNG is what a station writes that hears the whole round.
func fullPNG(t *testing.T, picture sent) []byte {
	s := newSite(t)
	return pictureIn(t, s.only(s.run(picture.bare(0, roundLength))).Output)
}
