package station

import (
	"bufio"
	"cmp"
	"context"
	"image"
	"io"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/kiss"
)

// A Finding is a transmission in a file.
type Finding struct {
	Transmission
	Form          string `json:"form"` // of its first packet
	CorrectedBits int64  `json:"corrected_bits"`
	Numbers       []int  `json:"numbers"`

	from    kiss.Callsign
	state   packet1.State
	packets []packet1.Packet
}

// Image decodes the picture that the packets give.
func (f *Finding) Image(ctx context.Context, o format.DecodeOptions) (image.Image, error) {
	return reassembly.Decode(ctx, f.state, o)
}

// Relay is [packet1.Assembly.Relay] for the packets that were found.
func (f *Finding) Relay(designLoss float64) *packet1.Transmission {
	a := packet1.NewAssembly(f.packets[0].Key)
	for _, p := range f.packets {
		a.Add(p)
	}
	return a.Relay(designLoss)
}

// Survey finds the packets in data, as a station would, but makes no picture and writes nothing.
func Survey(data []byte, maxPixels int64) (findings []Finding) {
	cache, found := reassembly.NewCache(reassembly.DefaultMaxBytes, maxPixels), map[uint64]*Finding{}
	search(data, func(c reassembly.Candidate) bool {
		accepted := cache.Add(c)
		for _, c := range accepted {
			if found[c.ID] == nil {
				found[c.ID] = &Finding{Form: c.Form, from: c.Source.(origin).from}
			}
			if c.New {
				found[c.ID].CorrectedBits += int64(c.Errors)
			}
		}
		for _, id := range cache.Trim() {
			delete(found, id)
		}
		return len(accepted) > 0
	})

	for _, p := range cache.Pictures() {
		f := found[p.ID]
		f.state, f.packets, f.Numbers = p.State(), p.Packets, p.Numbers()
		f.describe(p, f.state)
		f.Callsign = cmp.Or(f.Callsign, f.from.String())
		findings = append(findings, *f)
	}
	return findings
}

// search offers the candidates in data, in every form.
func search(data []byte, offer func(reassembly.Candidate) bool) {
	d, _ := newDeframer(nil, "", offer) // fails only for an unknown form
	for chunk := range slices.Chunk(data, chunkBytes) {
		d.feed(chunk)
	}
	d.flush()
}

// SurveySound lists the receptions in a sound, each by itself, or the one in a capture's file, for
// which the Sound is zero. It writes nothing. For other data it fails with [audio.ErrNotSound].
func SurveySound(ctx context.Context, r io.Reader, maxPixels int64) (Sound, []Transmission, error) {
	found := []Transmission{}
	add := func(c *sound.Capture) {
		var t Transmission
		t.describeCapture(c, false)
		job := renderJob{capture: c} // the callsign is in the picture
		_, err := job.decode(ctx, format.DecodeOptions{Plain: true, Effort: stream.Fastest, MaxPixels: maxPixels})
		t.noteProblem(err)
		t.Callsign, t.Labels = job.callsign, job.labels
		found = append(found, t)
	}

	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(startBytes); sound.IsCapture(start) {
		file, err := io.ReadAll(io.LimitReader(buffered, sound.MaxCaptureBytes))
		if err != nil {
			return Sound{}, nil, err
		}
		capture, err := sound.ParseCapture(file)
		if err != nil {
			return Sound{}, nil, err
		}
		add(capture)
		return Sound{}, found, ctx.Err()
	}

	reader, err := audio.NewReader(buffered)
	if err != nil {
		return Sound{}, nil, err
	}
	d := demodulator{reader: reader, listener: newListener(reader.Rate())}
	for err == nil {
		err = d.read()
		ended, bug := d.demodulate(err != nil)
		for _, capture := range ended {
			add(capture)
		}
		err = cmp.Or(ctx.Err(), bug, err)
	}
	if err != io.EOF {
		return Sound{}, nil, err
	}
	return d.describe(), found, nil
}
