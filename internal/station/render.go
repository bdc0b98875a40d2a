package station

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

func (s *Station) markStale(r *record) {
	s.stale[r] = true
	if r.live || !s.readingFiles() {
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

// renderUntil keeps the PNGs up with the packets. It always takes a picture as it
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
	record *record
	state  packet1.State
	stamp  stamp
	files  map[fileName]int64 // a PNG for each sender, and its size so far
	png    []byte
}

// renderNext rewrites the PNGs of one picture, and reports whether any was stale.
func (s *Station) renderNext(ctx context.Context) bool {
	job := s.nextJob()
	if job == nil {
		return false
	}
	err := s.render(ctx, job)

	s.mu.Lock()
	defer s.mu.Unlock()
	r := job.record
	if s.records[r.id] != r {
		return true
	}
	if r.decodeErr = err; err != nil {
		s.report(r)
		return true
	}
	r.pngBytes, r.renderErr = int64(len(job.png)), nil
	for name := range job.files {
		if slices.Contains(s.callsigns(r), name.callsign) { // it may have been renamed meanwhile
			r.renderErr = cmp.Or(r.renderErr, s.writePNG(job, name))
		} else {
			s.markStale(r)
		}
	}
	if s.noteFailure(r); r.renderErr == nil {
		r.Rendered = job.stamp.packets
		if !s.stale[r] || !r.Complete { // "complete" is said only of a PNG that is
			s.report(r)
		}
	}
	return true
}

// nextJob chooses the picture with the most airtime since its last PNG. So a
// flood of small false pictures cannot hold up a real one, and a large picture
// that is still arriving cannot starve a small one. Those from files wait for the last file.
func (s *Station) nextJob() *renderJob {
	s.mu.Lock()
	defer s.mu.Unlock()
	airtime := func(r *record) int { return (r.Packets - r.Rendered) * r.PacketSize }
	listening := slices.ContainsFunc(s.inputs, func(in *input) bool { return !in.Ended })
	for readingFiles := s.readingFiles(); ; {
		var r *record
		for other := range s.stale {
			if (other.live || !readingFiles) && (r == nil || airtime(other) > airtime(r)) {
				r = other
			}
			if !listening {
				break // any order will do
			}
		}
		if r == nil {
			return nil
		}
		job := &renderJob{record: r, state: s.store(r), files: map[fileName]int64{}}
		delete(s.stale, r)
		if job.state.Level == 0 {
			continue
		}
		job.stamp = stamp{r.ID, min(r.Packets, r.Needed-1), s.options.Plain, s.options.Effort, len(job.state.Stream)}
		if r.Complete {
			job.stamp.packets = r.Needed
		}
		r.revision = job.state.Revision
		for _, callsign := range s.callsigns(r) {
			name := fileName{callsign, r.id, pngSuffix}
			job.files[name] = s.folder.stat(name)
			r.files[name] = fileState{size: job.files[name]}
		}
		s.flush() // the cache may have read the picture back
		return job
	}
}

// render takes from a job the files that are as good already, and makes the PNG for the rest.
func (s *Station) render(ctx context.Context, job *renderJob) (err error) {
	// Anyone can transmit. If that finds a bug in the decoder, it costs one picture and not the station.
	defer func() {
		if bug := recover(); bug != nil {
			err = fmt.Errorf("a bug in imgmux stopped its decoding: %v", bug)
		}
	}()
	maps.DeleteFunc(job.files, func(name fileName, size int64) bool {
		if size == 0 {
			return false
		}
		png, _ := os.ReadFile(s.folder.path(name)) // one that cannot be read has no stamp
		old, ok := parseStamp(png)
		if !ok || old.id != job.stamp.id {
			return false
		}
		if old.restoration() > job.stamp.restoration() { // which is worth more than a few packets
			job.stamp.plain, job.stamp.effort = old.plain, old.effort
		}
		return job.stamp.compare(old) <= 0 && isIntactPNG(png)
	})
	if len(job.files) == 0 {
		return nil
	}
	picture, err := reassembly.Decode(ctx, job.state, format.DecodeOptions{Plain: job.stamp.plain, Effort: job.stamp.effort})
	if err != nil {
		return err
	}
	var png bytes.Buffer
	err = imagefile.WriteCommentedPNG(&png, picture, job.stamp.String())
	job.png = png.Bytes()
	return err
}

func (s *Station) writePNG(job *renderJob, name fileName) error {
	// What is left of a better PNG is worth a backup too.
	isOwn := func(png *io.SectionReader) bool {
		old, ok := parseStamp(safefile.Start(png))
		return ok && old.id == job.stamp.id && job.stamp.compare(old) >= 0
	}
	if err := s.folder.makeRoom(name, int64(len(job.png))); err != nil {
		return err
	}
	backup, err := safefile.Replace(s.folder.path(name), isOwn, safefile.Bytes(job.png))
	if backup != "" {
		s.options.Notify("%s held something that this command did not write; that is kept as %s", s.folder.path(name), backup)
	}
	job.record.files[name] = fileState{size: s.folder.stat(name)}
	return err
}

// A stamp is a comment in a PNG that says what it was made from. It tells the
// station's PNGs from people's files, and keeps a poorer picture from replacing a better one.
type stamp struct {
	id      string
	packets int // no more than the picture needs
	plain   bool
	effort  int
	bytes   int // of the coded stream; 0 in the PNGs of release 2, whose stamps end before it
}

const (
	stampWithin = 512 // bytes of a PNG's start
	stampStart  = "imgmux picture "
	stampFormat = stampStart + "%s from %d packets, plain=%t effort=%d. They gave %d bytes."
)

func (s stamp) String() string {
	return fmt.Sprintf(stampFormat, s.id, s.packets, s.plain, s.effort, s.bytes)
}

func parseStamp(png []byte) (s stamp, ok bool) {
	_, rest, _ := bytes.Cut(png[:min(len(png), stampWithin)], []byte(stampStart))
	fields, _ := fmt.Sscanf(stampStart+string(rest), stampFormat, &s.id, &s.packets, &s.plain, &s.effort, &s.bytes)
	return s, fields >= 4
}

// compare is positive if s stands for the better picture. Bytes come first,
// since packets in order give more of them than as many others.
func (s stamp) compare(old stamp) int {
	if old.bytes > 0 && s.bytes != old.bytes {
		return s.bytes - old.bytes
	}
	return cmp.Or(s.packets-old.packets, s.restoration()-old.restoration())
}

// restoration ranks the decoder's post-filter: off, as the sender chose, or always on.
func (s stamp) restoration() int {
	switch {
	case s.plain || s.effort == stream.Fastest:
		return 0
	case s.effort == stream.BySize:
		return 1
	}
	return 2
}

// isIntactPNG checks the CRC of each chunk up to the last, which is far quicker than decoding.
func isIntactPNG(png []byte) bool {
	const signatureBytes, chunkOverhead = 8, 12
	for rest := png[min(signatureBytes, len(png)):]; len(rest) >= chunkOverhead; {
		length := binary.BigEndian.Uint32(rest)
		if int64(length) > int64(len(rest)-chunkOverhead) {
			return false
		}
		typeAndData, sum := rest[4:8+length], rest[8+length:]
		if crc32.ChecksumIEEE(typeAndData) != binary.BigEndian.Uint32(sum) {
			return false
		}
		if string(typeAndData) == "IEND" {
			return true
		}
		rest = sum[4:]
	}
	return false
}
