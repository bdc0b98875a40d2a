package audio

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"log"
	"math"
	"sync"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

// longestGap is the most seconds of silence that stand in for lost frames.
const longestGap = 10

// A flacDecoder finds the frames of a stream, also after damage, and the library decodes them.
type flacDecoder struct {
	in     *bufio.Reader // has room for a frame
	info   *meta.StreamInfo
	next   int64        // the number of the sample that should come next
	gap    int64        // samples of silence to give before held
	held   *frame.Frame // decoded, and not yet given
	failed int          // bytes ahead that a damaged frame has been through
}

func openFLAC(in *bufio.Reader) (decoder, layout, error) {
	const mostBits = 24
	hushFLAC()
	in.Discard(len("fLaC"))
	block, err := meta.New(in)
	if err != nil || block.Type != meta.TypeStreamInfo || block.Parse() != nil {
		return nil, layout{}, errHeader
	}
	info := block.Body.(*meta.StreamInfo)
	for !block.IsLast {
		if block, err = meta.New(in); err != nil || block.Skip() != nil {
			return nil, layout{}, errHeader
		}
	}
	if info.BitsPerSample > mostBits {
		return nil, layout{}, cannotRead(fmt.Sprintf("%d bits a sample", info.BitsPerSample))
	}
	longestFrame := 4*int(info.BlockSizeMax)*int(info.NChannels) + 1024
	d := &flacDecoder{in: bufio.NewReaderSize(in, longestFrame), info: info}
	return d, layout{int(info.SampleRate), int(info.NChannels), integerScale(int(info.BitsPerSample))}, nil
}

func (d *flacDecoder) decode(samples []float32) ([]float32, error) {
	if d.held == nil && !d.findFrame() {
		return samples, io.EOF
	}
	if d.gap > 0 {
		n := min(d.gap, int64(d.info.BlockSizeMax))
		d.gap -= n
		return append(samples, make([]float32, int(n)*int(d.info.NChannels))...), nil
	}
	step := float32(math.Ldexp(1, 1-int(d.info.BitsPerSample)))
	for i := range d.held.BlockSize {
		for _, channel := range d.held.Subframes {
			samples = append(samples, step*float32(channel.Samples[i]))
		}
	}
	d.held = nil
	return samples, nil
}

// findFrame holds the next frame whose checksums are right. Its number tells how much was lost before it.
func (d *flacDecoder) findFrame() bool {
	for damaged := false; ; damaged = true {
		sync, err := d.in.Peek(2)
		if err != nil {
			return false
		}
		used := 1
		if sync[0] == 0xff && sync[1]&^1 == 0xf8 {
			d.held, used = d.parseFrame()
		}
		// A damaged frame may run into the next, so its bytes are searched again, but only once.
		if d.held == nil && d.failed == 0 {
			d.failed, used = used, 1
		}
		d.in.Discard(used)
		d.failed = max(0, d.failed-used)
		if d.held != nil {
			first := int64(d.held.Num)
			if d.held.HasFixedBlockSize {
				first *= int64(d.info.BlockSizeMax)
			}
			if damaged {
				d.gap = min(first-d.next, longestGap*int64(d.info.SampleRate))
			}
			d.next = first + int64(d.held.BlockSize)
			return true
		}
	}
}

// parseFrame returns the frame that lies ahead, or nil, and how many bytes it took. It consumes none.
func (d *flacDecoder) parseFrame() (f *frame.Frame, used int) {
	ahead := &lookahead{in: d.in}
	defer func() {
		if recover() != nil {
			f, used = nil, ahead.used
		}
	}()
	f, err := frame.New(ahead)
	if err != nil || f.Channels.Count() != int(d.info.NChannels) || f.BlockSize > d.info.BlockSizeMax {
		return nil, 1
	}
	f.BitsPerSample = d.info.BitsPerSample // which a frame may leave out
	if f.Parse() != nil {
		return nil, ahead.used
	}
	for _, channel := range f.Subframes {
		if len(channel.Samples) != int(f.BlockSize) {
			return nil, ahead.used
		}
	}
	return f, ahead.used
}

// A lookahead reads what lies ahead in a buffer, and leaves it there.
type lookahead struct {
	in   *bufio.Reader
	seen []byte
	used int
}

func (l *lookahead) Read(p []byte) (n int, err error) {
	if l.used == len(l.seen) {
		if l.seen, err = l.in.Peek(max(l.used+1, l.in.Buffered())); err != nil {
			return 0, err
		}
	}
	n = copy(p, l.seen[l.used:])
	l.used += n
	return n, nil
}

// hushFLAC filters the standard log, where the library asks for test files at every frame of 24 or 176.4 kHz.
var hushFLAC = sync.OnceFunc(func() { log.SetOutput(flacLogFilter{log.Writer()}) })

type flacLogFilter struct{ io.Writer }

func (f flacLogFilter) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("The flac library test cases")) {
		return len(line), nil
	}
	return f.Writer.Write(line)
}
