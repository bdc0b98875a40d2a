package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/imgmux/imgmux/internal/link/modem/ofdm"
	"github.com/imgmux/imgmux/internal/link/port"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station/beacon"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

var errWatchOperands = usagef("--watch DIR takes the place of IN, and needs one OUT: a TNC, a file or \"-\"")

// runWatch sends a folder's pictures until it is stopped.
func (f *sendFlags) runWatch(ctx context.Context, c *console, args []string) error {
	if len(args) != 1 || f.flags.Changed("out-dir") {
		return errWatchOperands
	}
	if f.watch == "" || f.watch == standardStream {
		return usagef("--watch is %q; it must name a folder", f.watch)
	}
	c = c.shared()
	s, err := f.newSender(c, []string{f.watch, args[0]})
	if err != nil {
		return err
	}
	if err := s.checkAppendable(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	f.labels.numbered = true
	b, err := beacon.Start(ctx, beacon.Options{
		Folder: f.watch, IsPicture: namedLikePicture, LeastNumber: *f.labels.nextNumber(), Notify: c.notef,
		Code: func(ctx context.Context, path string, data []byte, number int) (beacon.Transmission, error) {
			t, err := s.codeWatched(ctx, c, path, data, number)
			return t, explainOptions(err)
		},
	})
	if err != nil {
		return err
	}
	c.notef("watching %s; Ctrl-C stops", f.watch)
	return cmp.Or(s.stream(ctx, c, b.Frames(ctx)), ctx.Err())
}

// outIsFile reports whether OUT is a regular file, or will be.
func (s *sender) outIsFile(c *console) bool {
	if info := statOf(s.out.out, c.stdout); info != nil {
		return info.Mode().IsRegular()
	}
	return s.out.out != standardStream && !s.outIsLink()
}

// checkAppendable spares a file that holds anything but packets, since a restart adds to OUT.
func (s *sender) checkAppendable() error {
	if start := glanceAt(s.out.out); len(start) > 0 && len(packetsIn(start)) == 0 {
		return usagef("%s holds no packets, and --watch would add to it; name another file", s.out.out)
	}
	return nil
}

func (s *sender) codeWatched(ctx context.Context, c *console, path string, data []byte, number int) (t beacon.Transmission, err error) {
	raw, err := imagefile.ReadRaw(bytes.NewReader(data), s.options.MaxPixels)
	if err == nil && raw.Loss() != "" {
		err = errors.New(raw.Loss())
	}
	if err != nil {
		return t, inputError(path, err)
	}
	labels, missing := s.labels.of(c, path, raw, &number)
	if missing != nil {
		c.notef("%s: %v; it is sent without", path, missing)
	}
	p, err := s.code(ctx, c, path, raw, labels)
	if err != nil {
		return t, err
	}
	s.reportWatched(path, p)
	if s.isSound {
		t.Round = slices.Values([][]byte{p.wav[signal.WAVHeaderBytes:], pause()})
		return t, nil
	}
	t.Round = s.frames(p)
	if s.pace > 0 { // without which there is no idle time to fill
		p.first, p.count = p.first+p.count, p.packets.Distinct()-p.first-p.count
		t.Filler = s.frames(p)
	}
	return t, nil
}

// stream writes frames that have no end, so it cannot replace a file, and adds to it.
func (s *sender) stream(ctx context.Context, c *console, frames iter.Seq[[]byte]) error {
	if s.outIsLink() {
		options := s.port.options()
		options.Notify = c.notef
		link, err := port.Await(ctx, s.out.out, options)
		if err != nil {
			return err
		}
		defer link.Close()
		s.limitPace(c, link)
		return link.Send(ctx, frames, s.pace)
	}
	fill := func(w io.Writer) error {
		if s.isSound {
			if _, err := w.Write(signal.WAVHeader(ofdm.Rate, endlessWAV)); err != nil {
				return err
			}
		}
		return port.Pace(ctx, w, frames, s.pace)
	}
	if s.out.out == standardStream {
		if err := s.out.write(c, fill); ctx.Err() == nil {
			return err
		}
		return nil
	}
	file, err := os.OpenFile(s.out.out, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err == nil {
		defer file.Close()
		err = fill(file)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.out.out, safefile.Cause(err))
	}
	return nil
}
