package station

import (
	"context"
	"fmt"
	"time"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/packet"
)

// paintUntil keeps the PNGs up with the packets until ended is closed, and then
// catches up. It runs beside the inputs and always takes a picture as it stands
// by then, so a slow machine skips steps and never falls behind.
func (s *Station) paintUntil(ctx context.Context, ended <-chan struct{}) {
	for {
		select {
		case <-s.toPaint:
		case <-ended:
			for s.paintNext(ctx) {
			}
			return
		}
		began := time.Now()
		if s.paintNext(ctx) {
			s.wakePainter()
			// The modem may be a program on this machine, and needs its share of the processor.
			select {
			case <-time.After(2 * time.Since(began)):
			case <-ended:
			}
		}
	}
}

func (s *Station) wakePainter() {
	select {
	case s.toPaint <- struct{}{}:
	default:
	}
}

// paintNext rewrites one PNG, and reports whether any was behind.
func (s *Station) paintNext(ctx context.Context) bool {
	r, job := s.takeJob()
	if r == nil {
		return false
	}
	png, made, err := s.paint(ctx, job)

	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		r.Problem = err.Error()
		s.report(r)
		return true
	}
	if png != nil {
		backup, err := s.folder.putPNG(job.id, png)
		if err != nil {
			r.revision = 0 // its next packet tries again
			s.failToKeep(err)
			return true
		}
		if backup != "" {
			s.options.Notify("%s held something that this command did not write; that is kept as %s", job.pngFile, backup)
		}
	}
	r.Output, r.Painted = job.pngFile, made.packets
	if !r.stale || !r.Complete { // "complete" is said only of a PNG that is
		s.report(r)
	}
	return true
}

type paintJob struct {
	id                  packet.ID
	packetFile, pngFile string
}

// takeJob chooses the picture with the most airtime since it was painted. So a
// flood of small false pictures cannot hold up a real one, and a large picture
// that is still arriving cannot starve a small one.
func (s *Station) takeJob() (chosen *record, job paintJob) {
	s.mu.Lock()
	defer s.mu.Unlock()
	waiting := func(r *record) int { return (r.Packets - r.Painted) * r.PacketSize }
	filesRemain := s.readingFiles()
	for _, r := range s.pictures {
		if r.stale && (r.live || !filesRemain) && (chosen == nil || waiting(r) > waiting(chosen)) {
			chosen = r
		}
	}
	if chosen == nil {
		return nil, job
	}
	chosen.stale = false
	return chosen, paintJob{chosen.id, s.folder.packetsPath(chosen.id), s.folder.pngPath(chosen.id)}
}

// paint returns a PNG and its stamp. The PNG is nil if the one on disk is as good.
func (s *Station) paint(ctx context.Context, job paintJob) (png []byte, _ stamp, err error) {
	// Anyone can transmit. If that finds a bug in the decoder, it costs one picture and not the station.
	defer func() {
		if bug := recover(); bug != nil {
			err = fmt.Errorf("a bug in imgmux stopped its decoding: %v", bug)
		}
	}()
	receiver, facts, err := s.load(job.id, job.packetFile)
	if err != nil {
		return nil, stamp{}, err
	}
	fresh := stamp{job.id, min(len(facts.Numbers), facts.Needed-1), s.options.Plain, s.options.Effort}
	if facts.Complete {
		fresh.packets = facts.Needed
	}
	if old, ok := stampOfFile(job.pngFile); ok && !fresh.supersedes(old) {
		return nil, old, nil
	}
	picture, err := receiver.Image(ctx, job.id)
	if err != nil {
		return nil, stamp{}, err
	}
	png, err = stampedPNG(picture, fresh)
	return png, fresh, err
}

// load reads a file of packets into a receiver of its own. It needs no lock.
func (s *Station) load(id packet.ID, path string) (*packet.Receiver, packet.Picture, error) {
	packets, err := readPackets(path)
	if err != nil {
		return nil, packet.Picture{}, err
	}
	o := s.options
	receiver := packet.NewReceiver(&packet.ReceiverOptions{MaxPixels: o.MaxPixels, Plain: o.Plain, Effort: o.Effort})
	in, err := receiver.Input(path, signal.Packed.String())
	if err != nil {
		return nil, packet.Picture{}, err
	}
	in.Write(packets)
	in.Close()
	facts, _ := receiver.Picture(id)
	return receiver, facts, nil
}
