package station

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

func (s *Station) markStale(r *record) {
	s.stale[r] = true
	if r.isLive() || !s.readingFiles() {
		s.wakeRenderer()
	}
}

func (s *Station) wakeRenderer() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// readingFiles reports whether a regular file is still to be read.
func (s *Station) readingFiles() bool {
	return slices.ContainsFunc(s.inputs, func(in *input) bool { return !in.source.Live && !in.Ended })
}

// maxUndrawn is how many pictures of sound may wait for the last file to end. The captures
// of a recording of days would otherwise fill the folder, and leave no room for their PNGs.
const maxUndrawn = 32

func (s *Station) tooManyUndrawn() bool {
	undrawn := 0
	for r := range s.stale {
		if r.captures != nil {
			undrawn++
		}
	}
	return undrawn > s.maxUndrawn
}

// catchUp is back pressure: it makes an input that can wait draw the PNGs that are behind.
func (s *Station) catchUp() {
	for {
		s.mu.Lock()
		behind := s.tooManyUndrawn()
		s.mu.Unlock()
		if !behind || !s.renderNext(context.Background()) {
			return
		}
	}
}

// renderUntil keeps the PNGs up with what is heard. It always takes a picture as it
// stands by then, so a slow machine skips steps and never falls behind.
func (s *Station) renderUntil(ctx context.Context, ended <-chan struct{}) {
	for {
		select {
		case <-s.wake:
		case <-ended:
			return
		}
		began := time.Now()
		if s.renderNext(ctx) {
			s.wakeRenderer()
			// The modem may be a program on this machine, and needs its share of the processor.
			select {
			case <-time.After(2 * time.Since(began)):
			case <-ended:
			}
		}
	}
}

// A renderJob is what the renderer needs of a picture while it does not hold the lock.
type renderJob struct {
	record  *record
	state   packet1.State
	capture *sound.Capture // in place of state
	stamp   stamp
	files   []fileName // a PNG for each sender
	png     []byte

	// A capture gives these only when it is decoded.
	callsign string
	labels   label.Labels
}

// renderNext rewrites the PNGs of one picture, and reports whether any was stale.
func (s *Station) renderNext(ctx context.Context) bool {
	s.rendering.Lock()
	defer s.rendering.Unlock()
	job := s.nextJob()
	if job == nil {
		return false
	}
	err := s.render(ctx, job)

	s.mu.Lock()
	defer s.mu.Unlock()
	r := job.record
	if s.drawing = nil; s.records[r.id] != r {
		return true
	}
	if r.decodeErr = err; err != nil {
		s.report(r)
		return true
	}
	s.learnLabels(job)
	r.renderErr = nil
	for _, old := range job.files {
		callsign := old.callsign
		if callsign == "" { // its files may have got a sender's name meanwhile
			callsign = s.callsigns(r)[0]
		}
		name := r.name(callsign, pngSuffix)
		r.renderErr = cmp.Or(r.renderErr, s.writePNG(r, name, job.png, r.summarise(pngText{stamp: job.stamp}, name)))
	}
	if s.noteFailure(r); r.renderErr != nil {
		return true
	}
	if r.drawn, s.unlogged[r] = job.stamp, true; r.captures == nil {
		r.Rendered = job.stamp.packets
	} else {
		r.Rendered++
	}
	if !s.stale[r] || !r.Complete { // or else the next line follows at once
		s.report(r)
	}
	return true
}

// learnLabels takes what a capture gives only when it is decoded, and renames its files.
func (s *Station) learnLabels(job *renderJob) {
	if r := job.record; r.captures != nil {
		if r.Callsign = cmp.Or(job.callsign, r.Callsign); !job.labels.IsZero() {
			r.Labels = job.labels
		}
		s.renameFiles(r)
	}
}

// undrawnBytes is about how much has arrived since a picture's last PNG.
func (r *record) undrawnBytes() int {
	if c := r.captures; c != nil {
		return int(c.information-c.asked) / 8
	}
	return (r.Packets - r.Rendered) * r.PacketSize
}

// nextJob chooses the picture that has grown most since its last PNG. So a
// flood of small false pictures cannot hold up a real one, and a large picture
// that is still arriving cannot starve a small one. Those from files wait for the last file.
func (s *Station) nextJob() *renderJob {
	s.mu.Lock()
	defer s.mu.Unlock()
	listening := slices.ContainsFunc(s.inputs, func(in *input) bool { return !in.Ended })
	for filesWait := s.readingFiles() && !s.tooManyUndrawn(); ; {
		var r *record
		for other := range s.stale {
			if (other.isLive() || !filesWait) && (r == nil || other.undrawnBytes() > r.undrawnBytes()) {
				r = other
			}
			if !listening {
				break // any order will do
			}
		}
		if r == nil {
			return nil
		}
		job := s.jobFor(r)
		if delete(s.stale, r); job == nil {
			continue
		}
		job.record, s.drawing = r, r
		job.stamp.id, job.stamp.plain, job.stamp.effort = r.ID, s.options.Plain, s.options.Effort
		for _, callsign := range s.callsigns(r) {
			name := r.name(callsign, pngSuffix)
			job.files = append(job.files, name)
			r.files[name] = fileState{size: s.folder.stat(name)}
		}
		s.flush() // the cache may have read the picture back
		return job
	}
}

// jobFor returns nil if there is nothing to decode.
func (s *Station) jobFor(r *record) *renderJob {
	if c := r.captures; c != nil {
		capture := s.storeCapture(r)
		if capture == nil {
			return nil
		}
		c.asked = c.information
		return &renderJob{capture: capture, stamp: stamp{isSound: true, information: c.information}}
	}
	state := s.store(r)
	if state.Level == 0 {
		return nil
	}
	r.revision = state.Revision
	job := &renderJob{state: state, stamp: stamp{packets: min(r.Packets, r.Needed-1), bytes: len(state.Stream)}}
	if r.Complete {
		job.stamp.packets = r.Needed
	}
	return job
}

// recoverBug is deferred around a decoder. Anyone can transmit. If that finds
// a bug, it costs one picture and not the station.
func recoverBug(err *error) {
	if bug := recover(); bug != nil {
		*err = fmt.Errorf("a bug in imgmux stopped its decoding: %v", bug)
	}
}

// render removes from a job the PNGs that are as good already, and decodes the picture if any are left.
func (s *Station) render(ctx context.Context, job *renderJob) error {
	job.files = slices.DeleteFunc(job.files, func(name fileName) bool {
		png, _ := os.ReadFile(s.folder.path(name)) // one that cannot be read has no stamp
		text := parseText(png)
		old := text.stamp
		if !job.stamp.samePicture(old) {
			return false
		}
		job.callsign, job.labels, job.stamp.exact = text.summary.Callsign, text.summary.Labels, old.exact
		if old.restoration() > job.stamp.restoration() { // which is worth more than a few packets
			job.stamp.plain, job.stamp.effort = old.plain, old.effort
		}
		return job.stamp.compare(old) <= 0 && imagefile.IsIntactPNG(png)
	})
	if len(job.files) == 0 {
		return nil
	}
	decoded, err := job.decode(ctx, format.DecodeOptions{Plain: job.stamp.plain, Effort: job.stamp.effort, MaxPixels: s.options.MaxPixels})
	if err != nil {
		return err
	}
	var png bytes.Buffer
	err = imagefile.PNG.WithWhite(decoded.Info.Precision.White).WriteMarked(&png, decoded.Image)
	job.png, job.stamp.exact = png.Bytes(), decoded.Damage.Exact
	return err
}

func (job *renderJob) decode(ctx context.Context, o format.DecodeOptions) (_ *format.Decoded, err error) {
	defer recoverBug(&err)
	if job.capture == nil {
		return reassembly.Decode(ctx, job.state, o)
	}
	picture, err := job.capture.Decode(ctx, o)
	if err != nil {
		return nil, err
	}
	job.callsign, job.labels = picture.Callsign, picture.Labels
	return &format.Decoded{Image: picture.Image}, nil
}

func (s *Station) writePNG(r *record, name fileName, png []byte, text pngText) error {
	// What is left of a better PNG is worth a backup too.
	isOwn := func(file *io.SectionReader) bool {
		old := readText(io.NewSectionReader(file, 0, textBytes)).stamp
		return text.stamp.samePicture(old) && text.stamp.compare(old) >= 0
	}
	png = imagefile.SetPNGText(png, text.entries()...)
	err := s.replace(name, png, isOwn)
	r.files[name], r.pngBytes = fileState{size: s.folder.sizes[name]}, int64(len(png))
	return err
}

// replace writes a whole file, and keeps as a backup an old one that is not the station's own.
func (s *Station) replace(name fileName, data []byte, isOwn safefile.Recognizer) error {
	if err := s.folder.makeRoom(name, int64(len(data))); err != nil {
		return err
	}
	backup, err := safefile.Replace(s.folder.path(name), isOwn, safefile.Bytes(data))
	if backup != "" {
		s.options.Notify("%s held something that this command did not write; that is kept as %s", s.folder.path(name), backup)
	}
	s.folder.stat(name)
	return err
}
