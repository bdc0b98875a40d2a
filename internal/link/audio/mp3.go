package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"github.com/hajimehoshi/go-mp3"
)

const (
	mp3HeaderBytes    = 4
	mostMP3FrameBytes = 1441
	mostReservoir     = 511 // how far back a frame's main data can begin
)

// An mp3Header starts a frame of MPEG audio (ISO/IEC 11172-3, 2.4.1.3).
type mp3Header uint32

// The fields of a header, and some of their values.
const (
	mp3Sync, mp3Version, mp3Layer, mp3NoCRC  = 0x7ff << 21, 3 << 19, 3 << 17, 1 << 16
	mp3Bitrate, mp3Rate, mp3Padding, mp3Mode = 15 << 12, 3 << 10, 1 << 9, 3 << 6
	mp3ModeExtension, mp3Emphasis            = 3 << 4, 3

	mpeg1, mpeg2, mpeg25, layer3 = 3 << 19, 2 << 19, 0, 1 << 17
	topBitrate, mpeg2At16kHz     = 14 << 12, mpeg2 | 2<<10
)

// headerAt returns 0, which is not valid, if data ends too soon.
func headerAt(data []byte, at int) mp3Header {
	if at+mp3HeaderBytes > len(data) {
		return 0
	}
	return mp3Header(binary.BigEndian.Uint32(data[at:]))
}

func (h mp3Header) valid() bool {
	return h&(mp3Sync|mp3Layer) == mp3Sync|layer3 && h.rate() > 0 && h.kilobits() > 0
}

// continues reports whether h can follow first in one stream.
func (h mp3Header) continues(first mp3Header) bool { return h.valid() && h.rate() == first.rate() }

func (h mp3Header) isMPEG1() bool { return h&mp3Version == mpeg1 }

func (h mp3Header) rate() int {
	quarters := [4]int{1, 0, 2, 4}[h&mp3Version>>19]
	return [4]int{44100, 48000, 32000, 0}[h&mp3Rate>>10] * quarters / 4
}

func (h mp3Header) kilobits() int {
	if h.isMPEG1() {
		return [16]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}[h&mp3Bitrate>>12]
	}
	return [16]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}[h&mp3Bitrate>>12]
}

func (h mp3Header) channels() int {
	if h&mp3Mode == mp3Mode {
		return 1
	}
	return 2
}

func (h mp3Header) samples() int {
	if h.isMPEG1() {
		return 1152
	}
	return 576
}

func (h mp3Header) frameBytes() int {
	return h.samples()/8*1000*h.kilobits()/h.rate() + int(h&mp3Padding>>9)
}

// sideInfo returns where the side information lies in the frame. The main data follows it.
func (h mp3Header) sideInfo() (from, to int) {
	if from = mp3HeaderBytes; h&mp3NoCRC == 0 {
		from += 2
	}
	if h.isMPEG1() {
		return from, from + [2]int{17, 32}[h.channels()-1]
	}
	return from, from + [2]int{9, 17}[h.channels()-1]
}

// mainDataBeginBytes is enough of a frame for mainDataBegin.
const mainDataBeginBytes = mp3HeaderBytes + 2 + 2

// mainDataBegin returns how many bytes of a frame's main data lie in the frames before it.
func mainDataBegin(frame []byte) int {
	h := headerAt(frame, 0)
	from, _ := h.sideInfo()
	if h.isMPEG1() {
		return int(binary.BigEndian.Uint16(frame[from:]) >> 7)
	}
	return int(frame[from])
}

// startsMP3 looks for three headers of one stream, each where the frame before it ends. Random
// bytes pass once in 2^48 tries. short reports that data ends before that is decided.
func startsMP3(data []byte) (found, short bool) {
	const frames = 3
	at := 0
	for range frames {
		if at+mp3HeaderBytes > len(data) {
			return false, at >= len(data) || data[at] == 0xff
		}
		h := headerAt(data, at)
		if !h.continues(headerAt(data, 0)) {
			return false, false
		}
		at += h.frameBytes()
	}
	return true, false
}

// An mp3Decoder finds the frames of a stream, also after damage, and the library decodes them.
type mp3Decoder struct {
	in        *bufio.Reader
	first     mp3Header
	last      mp3Header
	gap       int    // frames of silence to give before the one that lies ahead
	reservoir []byte // the latest main data
	library   *mp3.Decoder
	feed      bytes.Buffer
	pcm       [4 * 1152]byte // the library gives two channels of 16 bits
}

func openMP3(in *bufio.Reader) (decoder, layout, error) {
	for want := mp3HeaderBytes; ; {
		start, err := in.Peek(want)
		found, short := startsMP3(start)
		switch h := headerAt(start, 0); {
		case found && h.rate() == 8000: // its scale factor bands are like no others
			return nil, layout{}, cannotRead("MPEG-2.5 at 8 kHz")
		case found:
			return &mp3Decoder{in: in, first: h, last: h}, layout{h.rate(), h.channels(), integerScale(16)}, nil
		case short && err == nil:
			want = max(want+1, in.Buffered())
		case len(start) == 0:
			return nil, layout{}, cannotRead("an ID3 tag with no frames of Layer III behind it")
		default:
			in.Discard(1)
			want = mp3HeaderBytes
		}
	}
}

func (d *mp3Decoder) decode(samples []float32) ([]float32, error) {
	frame, nextBegin := d.findFrame()
	if frame == nil {
		return samples, io.EOF
	}
	pcm := d.pcm[:4*d.first.samples()]
	if d.gap > 0 {
		d.gap--
		clear(pcm)
	} else {
		whole := mainDataBegin(frame) <= len(d.reservoir)
		d.repack(frame, nextBegin)
		if !d.decodeFeed(pcm) {
			d.library, d.reservoir, whole = nil, nil, false
		}
		if !whole {
			clear(pcm)
		}
		d.in.Discard(len(frame))
	}
	return packing{encoding: signed(2), stride: 4 / d.first.channels()}.unpack(samples, pcm), nil
}

// findFrame skips to the next frame, and returns it unconsumed, with the mainDataBegin of the one after.
// A header has no checksum, so it is believed if another follows, or if the frame is as long as the last.
func (d *mp3Decoder) findFrame() (frame []byte, nextBegin int) {
	for skipped := 0; ; skipped++ {
		skipID3(d.in)
		start, err := d.in.Peek(mp3HeaderBytes)
		if err != nil {
			return nil, 0
		}
		if h := headerAt(start, 0); h.continues(d.first) {
			size, lastSize := h.frameBytes(), d.last.frameBytes()
			data, err := d.in.Peek(size + mainDataBeginBytes)
			followed := err == nil && headerAt(data, size).continues(d.first) && !d.last.recursIn(data[:size])
			expected := skipped == 0 && len(data) >= size && (err != nil || max(size-lastSize, lastSize-size) <= 1)
			if followed || expected {
				if skipped > 0 {
					d.gap = min((skipped+lastSize/2)/lastSize, longestGap*h.rate()/h.samples())
					d.reservoir = nil
				}
				if d.last = h; followed {
					nextBegin = mainDataBegin(data[size:])
				}
				return data[:size], nextBegin
			}
		}
		d.in.Discard(1)
	}
}

// recursIn reports whether a frame holds h again where a frame like h would end. Then its
// own bit rate is damaged, and it would swallow others.
func (h mp3Header) recursIn(frame []byte) bool {
	const varying = mp3Padding | mp3ModeExtension
	end := (h &^ mp3Padding).frameBytes()
	return (headerAt(frame, end)^h)&^varying == 0 || (headerAt(frame, end+1)^h)&^varying == 0
}

// repack feeds a frame to the library as one of the top bit rate, with the start of the next
// frame's main data at its end. That spares the library two things that it gets wrong: the length
// of a padded frame of MPEG-2, and MPEG-2.5, which but for its rate is MPEG-2 at 16 kHz.
func (d *mp3Decoder) repack(frame []byte, nextBegin int) {
	h := headerAt(frame, 0)
	from, to := h.sideInfo()
	d.reservoir = append(d.reservoir[max(0, len(d.reservoir)-mostReservoir):], frame[to:]...)
	if h = h&^(mp3Bitrate|mp3Emphasis) | topBitrate | mp3NoCRC; !h.isMPEG1() {
		h &^= mp3Padding
	}
	if h&mp3Version == mpeg25 {
		h = h&^mp3Rate | mpeg2At16kHz
	}
	packed := make([]byte, h.frameBytes())
	binary.BigEndian.PutUint32(packed, uint32(h))
	copy(packed[mp3HeaderBytes:], frame[from:])
	carried := d.reservoir[max(0, len(d.reservoir)-nextBegin):]
	copy(packed[len(packed)-len(carried):], carried)
	d.feed.Reset()
	d.feed.Write(packed)
}

// decodeFeed reports false for a frame that the library refuses or panics at.
func (d *mp3Decoder) decodeFeed(pcm []byte) (ok bool) {
	defer func() { ok = recover() == nil && ok }()
	var err error
	if d.library == nil {
		if d.library, err = mp3.NewDecoder(&d.feed); err != nil {
			return false
		}
	}
	_, err = io.ReadFull(d.library, pcm)
	return err == nil
}
