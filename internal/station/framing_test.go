package station

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

// A wrapping writes a frame as a link or a log does.
type wrapping func(frame []byte) []byte

func (w wrapping) around(inner wrapping) wrapping {
	return func(frame []byte) []byte { return w(inner(frame)) }
}

// each wraps the frames of a size into which data is cut.
func (w wrapping) each(data []byte, size int) (wrapped [][]byte) {
	for frame := range slices.Chunk(data, size) {
		wrapped = append(wrapped, w(frame))
	}
	return wrapped
}

func amid(before, after string) wrapping {
	return func(frame []byte) []byte { return slices.Concat([]byte(before), frame, []byte(after)) }
}

var (
	inKISS    wrapping = func(frame []byte) []byte { return kiss.Append(nil, 0, frame) }
	noOpening wrapping = func(frame []byte) []byte { return inKISS(frame)[1:] }
	noCommand wrapping = func(frame []byte) []byte { return slices.Delete(inKISS(frame), 1, 2) }
	inDump    wrapping = func(frame []byte) []byte { return []byte("a frame:\n" + hex.Dump(frame)) }
	inHex     wrapping = func(frame []byte) []byte { return fmt.Appendf(nil, "2026-03-01 10:00:59|%X\r\n", frame) }
	inJSON    wrapping = func(frame []byte) []byte {
		return fmt.Appendf(nil, "{\"data\": %q}\n", base64.StdEncoding.EncodeToString(frame))
	}
	inAX25 wrapping = func(frame []byte) []byte {
		from, _ := kiss.ParseCallsign("K1A-7")
		return kiss.UI{To: destination, From: from, Via: kiss.Path{destination}, Info: frame}.Append(nil)
	}
	onMonitor wrapping = func(frame []byte) []byte {
		line := []byte("[0.4] K1A-7>IMGMUX,WIDE1-1*:")
		for _, b := range frame {
			if b < ' ' || b >= 0xFE {
				line = fmt.Appendf(line, "<%#02x>", b)
			} else {
				line = append(line, b)
			}
		}
		return append(line, '\n')
	}
)

const (
	timeStamp   = "\xc0\x09\x00\x00\x01\x9c\xa8\xd6\x4f\x78\xc0"
	otherBeacon = "\xc0\x00\x82\xa0\xa4\xa6\x40\x40\xe0\x96\x64\x84\x40\x40\x40\x61\x03\xf0>other traffic\xc0"
)

var framings = []struct {
	name, callsign string
	wrapping
	mayCut bool // packets across its frames
}{
	{"KISS", "", inKISS, true},
	{"only a closing FEND", "K1A-7", noOpening.around(inAX25), true},
	{"no command byte", "", noCommand, true},
	{"AX.25 with no command byte", "K1A-7", noCommand.around(inAX25), true},
	{"CR LF between", "", amid("", "\r\n").around(noCommand), true},
	{"time stamps between", "", amid(timeStamp, "").around(inKISS), true},
	{"other traffic between", "K1A-7", amid(otherBeacon, "").around(inKISS).around(inAX25), true},
	{"a link's header", "", amid("\xff\xff\x07\x00", ""), false},
	{"a link's header in KISS", "", inKISS.around(amid("\xff\xff\x07\x00", "")), false},
	{"a dump", "K1A-7", inDump.around(inAX25), true},
	{"a dump of KISS", "K1A-7", inDump.around(inKISS).around(inAX25), true},
	{"lines of hex", "K1A-7", inHex.around(inAX25), true},
	{"hex with a byte before AX.25", "K1A-7", inHex.around(amid("\x00", "")).around(inAX25), false},
	{"JSON", "", inJSON, true},
	{"a TNC's monitor", "K1A-7", onMonitor, true},
}

func TestPacketsInAnyFraming(t *testing.T) {
	const count = 100
	packets := send(t, 1, "").bare(0, count)
	for _, f := range framings {
		sizes := []int{packetBytes}
		if f.mayCut {
			sizes = append(sizes, 43, 150)
		}
		for _, size := range sizes {
			found := Survey(slices.Concat(f.each(packets, size)...), 0)
			if len(found) != 1 || found[0].Packets != count || found[0].Callsign != f.callsign {
				t.Errorf("%s, in frames of %d bytes: %d pictures in %.400v", f.name, size, len(found), fmt.Sprint(found))
			}
		}
	}
}

func TestSplitCutsBetweenPackets(t *testing.T) {
	packets := send(t, 1, "").bare(0, roundLength)
	for _, f := range framings {
		frames := f.each(packets, packetBytes)
		parts := Split(slices.Concat(frames...))
		if len(parts) != roundLength {
			t.Errorf("%s: %d parts", f.name, len(parts))
			continue
		}
		var odd []byte
		var want []int
		for i := 1; i < len(parts); i += 2 {
			odd, want = append(odd, parts[i]...), append(want, i)
		}
		if found := Survey(odd, 0); len(found) != 1 || !slices.Equal(found[0].Numbers, want) {
			t.Errorf("%s: every other part gives %.400v", f.name, fmt.Sprint(found))
		}
	}
	for _, w := range []wrapping{inKISS, inKISS.around(inAX25)} {
		if frames := w.each(packets, 150); !slices.EqualFunc(Split(slices.Concat(frames...)), frames, bytes.Equal) {
			t.Error("frames that share packets are not a part each")
		}
	}
	if parts := Split(slices.Concat(inHex.each(packets, 150)...)); parts != nil {
		t.Errorf("lines that share packets give %d parts", len(parts))
	}
}

func TestLogIsReadAsItComes(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	station, modem, _ := s.live()
	for _, b := range slices.Concat(inDump.around(inAX25).each(picture.bare(0, 5), packetBytes)...) {
		modem.Write([]byte{b})
	}
	waitFor(t, station, func(p Picture) bool { return p.Packets == 5 && p.Callsign == "K1A-7" })
	if forms := station.Inputs()[0].Forms; !slices.Equal(forms, []string{"hex in a text log"}) {
		t.Errorf("found as %q", forms)
	}
}

func TestFilesOfOneFrameKeepTheirCallsign(t *testing.T) {
	picture, s := send(t, 1, ""), newSite(t)
	var files [][]byte
	for i := 0; len(files) < 3; i++ {
		if packet := picture.Packet(i); bytes.IndexByte(packet, kiss.FrameEnd) >= 0 {
			files = append(files, inAX25(packet))
		}
	}
	if p := s.only(s.run(files...)); p.Packets != 3 || p.Callsign != "K1A-7" {
		t.Errorf("heard %+v", p)
	}
}

// The last byte of such a packet's check is misread in the same way each time.
func TestPacketsThatEndInFENDMakeNoFalsePicture(t *testing.T) {
	for seed := uint64(2); ; seed++ {
		picture := send(t, seed, "")
		data := picture.bare(0, 2)
		for i := range picture.Distinct() {
			if packet := picture.Packet(i); bytes.IndexByte(packet, kiss.FrameEnd) == packetBytes-1 && !bytes.Contains(packet, []byte{0xDB}) {
				data = append(data, packet...)
			}
		}
		if len(data) >= 4*packetBytes {
			if found := Survey(append(data, picture.Packet(0)...), 0); len(found) != 1 {
				t.Errorf("found %d pictures", len(found))
			}
			return
		}
	}
}

func TestSoftValuesOfAnyTypeAndPairing(t *testing.T) {
	const count = 6
	random := rand.New(rand.NewPCG(1, 2))
	sent := demodtest.Samples(random, send(t, 1, "").bare(0, count), signal.Orientation{}, 0)
	qpsk := func(turn func(complex128) complex128) (symbols []complex128) {
		for pair := range slices.Chunk(sent, 2) {
			symbols = append(symbols, turn(complex(float64(pair[0]), float64(pair[1]))))
		}
		return symbols
	}
	var drifting []complex128
	for i, sample := range sent {
		drifting = append(drifting, cmplx.Rect(float64(sample), 1+2*math.Pi*float64(i)/2000))
	}
	for pairing, symbols := range map[signal.Form][]complex128{
		0:                    qpsk(func(z complex128) complex128 { return z }),
		signal.TurnedQPSK:    qpsk(func(z complex128) complex128 { return -1i * z }),
		signal.SwappedQPSK:   qpsk(func(z complex128) complex128 { return 1i * cmplx.Conj(z) }),
		signal.ConjugateQPSK: qpsk(cmplx.Conj),
		signal.ComplexBPSK:   drifting,
	} {
		samples := demodtest.Noise(random, 2*len(symbols), 0.1)
		for i, z := range symbols {
			samples[2*i], samples[2*i+1] = samples[2*i]+float32(real(z)), samples[2*i+1]+float32(imag(z))
		}
		for form := signal.Int8; form <= signal.Float64; form++ {
			junk := demodtest.Store(demodtest.Noise(random, 8*(3000+int(form)), 1), signal.Packed)
			s := newSite(t)
			station := s.open(iotest.HalfReader(bytes.NewReader(append(junk, demodtest.Store(samples, form)...))))
			station.Run(t.Context())
			want := signal.Format{Form: form | pairing}.String()
			named := slices.ContainsFunc(station.Inputs()[0].Forms, func(got string) bool { return strings.TrimSuffix(got, ", inverted") == want })
			// Carrier recovery takes some symbols, and these packets have no inner code to spare them.
			if p := s.only(station); !named || p.Packets < count-1 || p.Packets < count && pairing != signal.ComplexBPSK {
				t.Errorf("%s: %d packets as %q", want, p.Packets, station.Inputs()[0].Forms)
			}
		}
	}
}

func FuzzSplit(f *testing.F) {
	packets := send(f, 1, "").bare(0, 3)
	for _, framing := range framings {
		f.Add(slices.Concat(framing.each(packets, packetBytes)...))
	}
	for form := signal.Int8; form <= signal.Float64; form++ {
		f.Add(demodtest.Store(demodtest.Samples(rand.New(rand.NewPCG(1, 2)), packets[:packetBytes], signal.Orientation{}, 0.1), form))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if !bytes.HasPrefix(data, slices.Concat(Split(data)...)) {
			t.Fatal("the parts are not the data")
		}
	})
}
