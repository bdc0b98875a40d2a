package viewer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/station"
)

// A search takes about a second for each MiB that holds nothing, and the user is waiting.
const (
	headerSearchBytes = 4 << 20
	packetSearchBytes = 32 << 20
)

var errNoReception = errors.New("nor is there an .imx file, a packet or a hybrid transmission in it (imgmux receive --view takes sound)")

// setReception finds an .imx file, symbols or packets in a demodulator's output, as the commands decode and receive do.
func (s *source) setReception(data []byte, maxPixels int64) error {
	s.IMX = true
	head := data[:min(len(data), headerSearchBytes)]
	info, err := scheme.Inspect(context.Background(), signal.File{Data: head}, format.DecodeOptions{MaxPixels: maxPixels})
	if err == nil {
		s.received = data
		s.Width, s.Height, s.Color = info.Width, info.Height, info.Color
		return nil
	}
	if !errors.As(err, new(format.Invalid)) {
		return err
	}
	switch found := station.Survey(head, maxPixels); {
	case len(found) > 0:
		if len(data) > packetSearchBytes {
			s.Notices = []string{fmt.Sprintf("only the first %d MiB were searched; imgmux receive reads it all", packetSearchBytes>>20)}
		}
		if len(data) > len(head) {
			found = station.Survey(data[:min(len(data), packetSearchBytes)], maxPixels)
		}
		return s.setPackets(found)
	case frame.HasMagic(data) || strings.EqualFold(path.Ext(s.Name), ".imx"):
		return err
	case len(data) > len(head):
		return fmt.Errorf("%w, within its first %d MiB; imgmux decode and receive search further", errNoReception, headerSearchBytes>>20)
	}
	return errNoReception
}

// setPackets takes the picture of which the most packets came, among those that can be shown.
func (s *source) setPackets(found []station.Finding) error {
	s.heard = new(slices.MaxFunc(found, func(a, b station.Finding) int {
		return cmp.Or(min(a.Width, 1)-min(b.Width, 1), a.Packets-b.Packets)
	}))
	switch {
	case s.heard.Width > 0:
	case s.heard.Problem != "":
		return errors.New(s.heard.Problem)
	default:
		return fmt.Errorf("it holds %s of a picture; %d more would give a first one", counted(s.heard.Packets, "packet"), s.heard.NextStep)
	}
	s.Width, s.Height, s.Color = s.heard.Width, s.heard.Height, s.heard.Color
	if len(found) > 1 {
		s.Notices = append(s.Notices, fmt.Sprintf("this is the most heard of %d pictures in the file; imgmux receive --view shows them all", len(found)))
	}
	return nil
}

// decodeReception describes what was received by what it shows itself.
func (v *Viewer) decodeReception(ctx context.Context, p panel) (*arrival, error) {
	d := p.decoding()
	d.MaxPixels = v.limits.MaxPixels
	if heard := p.source.heard; heard != nil {
		decoded, err := heard.Decode(ctx, d)
		if err != nil {
			return nil, err
		}
		a := arrivalOf(decoded, reportPackets(heard))
		a.report.Draft = p.repairDraft()
		return a, nil
	}
	decoded, err := scheme.Decode(ctx, signal.File{Data: p.source.received}, d)
	if err != nil {
		return nil, err
	}
	a := arrivalOf(decoded, reportFile(decoded))
	// Effort counts on a clean file too, where the encoder had a say in it.
	if s, _ := catalog.Schemes.Find(decoded.Info.Options.Scheme); decoded.Damage.Found || s.Takes(format.Effort) {
		a.report.Draft = p.repairDraft()
	}
	return a, nil
}

func arrivalOf(d *format.Decoded, r report) *arrival {
	return &arrival{picture: stream.Preview(d.Image, d.Info.Precision), reception: d, split: splitOf(d.Info), report: r}
}
