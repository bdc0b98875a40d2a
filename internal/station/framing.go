package station

import (
	"bytes"
	"cmp"
	"slices"
	"sort"

	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/textlog"
)

// A joiner searches frames or lines as one stream, since a packet may be cut across them.
// It gives each candidate the place of its frames in the input, and their callsign.
type joiner struct {
	scanner *reassembly.Scanner
	waiting []byte
	pieces  []piece // the latest
	length  int64
}

// A piece is what one frame or line gave to a joiner's stream.
type piece struct {
	end   int64 // in that stream
	from  kiss.Callsign
	place reassembly.Place
}

func newJoiner(d *deframer, form string) *joiner {
	j := new(joiner)
	j.scanner = reassembly.NewScanner(signal.Packed, func(c reassembly.Candidate) bool {
		pieceAt := func(at int64) int {
			return sort.Search(len(j.pieces)-1, func(i int) bool { return j.pieces[i].end > at })
		}
		pieces := j.pieces[pieceAt(c.Place.From) : pieceAt(c.Place.To-1)+1]
		c.Form, c.Place = form, reassembly.Place{From: pieces[0].place.From, To: pieces[len(pieces)-1].place.To}
		signed := slices.IndexFunc(pieces, func(p piece) bool { return p.from != kiss.Callsign{} })
		return d.judge(c, pieces[max(0, signed)].from)
	})
	return j
}

func (j *joiner) add(frame kiss.UI, place reassembly.Place) {
	if len(frame.Info) == 0 {
		return
	}
	j.length += int64(len(frame.Info))
	j.waiting, j.pieces = append(j.waiting, frame.Info...), append(j.pieces, piece{j.length, frame.From, place})
}

func (j *joiner) search() {
	j.scanner.Feed(j.waiting)
	j.waiting = j.waiting[:0]
	for len(j.pieces) > 1 && j.pieces[0].end < j.length-envelope.LookBack {
		j.pieces = j.pieces[1:]
	}
}

func (j *joiner) flush() {
	j.search()
	j.scanner.Flush()
}

// signedFrame parses an AX.25 UI frame, and reports whether it has both callsigns.
func signedFrame(frame []byte) (kiss.UI, bool) {
	ui, ok := kiss.ParseUI(frame)
	return ui, ok && ui.From != kiss.Callsign{} && ui.To != kiss.Callsign{}
}

const (
	// joinedSenders may take turns in the middle of their packets.
	joinedSenders = 16
	// After mostBroken chunks with an invalid escape, and no valid one since, a stream is not searched as
	// KISS without command bytes. Half of the chunks of noise have one, so that spares most of its search.
	mostBroken = 4
)

// A kissReader finds packets in KISS frames, with or without a command byte and an AX.25 header.
type kissReader struct {
	deframer *deframer
	form     string
	decoder  kiss.Decoder
	lastEnd  int64 // of a chunk, in the input
	broken   int
	isKISS   bool // some frame has been exactly one packet

	// Frames that are not exactly one packet are joined. Those with a callsign go by sender, the
	// latest last. The others are joined twice: with their first byte taken for a command, and without.
	senders                []joinedSender
	commanded, commandless *joiner
	anonymous              []reassembly.Candidate // that wait for searchAnonymous
}

type joinedSender struct {
	from kiss.Callsign
	*joiner
}

func newKISSReader(d *deframer, form string) *kissReader {
	return &kissReader{deframer: d, form: form, commanded: newJoiner(d, form), commandless: newJoiner(d, form)}
}

// feed takes the next bytes. around returns the part of the input in which an index of them lies, or the exact point.
func (k *kissReader) feed(p []byte, around func(index int) (from, to int64)) {
	for chunk := range k.decoder.Chunks(p) {
		place := reassembly.Place{From: k.lastEnd}
		k.lastEnd, place.To = around(chunk.End)
		if chunk.Broken {
			k.broken = min(k.broken+1, mostBroken)
		} else if chunk.Escaped {
			k.broken = 0
		}

		ui, signed := signedFrame(chunk.Data())
		if !signed {
			ui, signed = signedFrame(chunk.Bytes)
		}
		if signed {
			if !k.scan(ui, place) {
				k.joinerOf(ui.From).add(ui, place)
			}
			continue
		}
		if frame := (kiss.UI{Info: chunk.Data()}); frame.Info != nil {
			if k.scan(frame, place) {
				continue
			}
			k.commanded.add(frame, place)
		}
		isLineEnd := len(bytes.Trim(chunk.Bytes, "\r\n")) == 0
		if frame := (kiss.UI{Info: chunk.Bytes}); k.broken < mostBroken && !isLineEnd && !k.scan(frame, place) {
			k.commandless.add(frame, place)
		}
	}
}

// scan searches a frame by itself, and reports whether it is exactly one packet.
func (k *kissReader) scan(frame kiss.UI, place reassembly.Place) (exact bool) {
	if len(frame.Info) < envelope.MinSize/2 { // no inner code makes up for that much
		return false
	}
	reassembly.Scan(frame.Info, func(c reassembly.Candidate) bool {
		if c.Size == len(frame.Info) && c.Place.From == 0 {
			exact, k.isKISS, k.deframer.framedIDs[string(c.Payload)] = true, true, c.ID
		}
		c.Form, c.Place = k.form, place
		if frame.From == (kiss.Callsign{}) {
			k.anonymous = append(k.anonymous, c)
			return false
		}
		return k.deframer.judge(c, frame.From)
	})
	return exact
}

// joinerOf keeps the joiners of the senders that were heard last.
func (k *kissReader) joinerOf(from kiss.Callsign) *joiner {
	sender := joinedSender{from: from}
	if i := slices.IndexFunc(k.senders, func(s joinedSender) bool { return s.from == from }); i >= 0 {
		sender = k.senders[i]
		k.senders = slices.Delete(k.senders, i, i+1)
	} else if sender.joiner = newJoiner(k.deframer, k.form); len(k.senders) == joinedSenders {
		k.senders[0].flush()
		k.senders = slices.Delete(k.senders, 0, 1)
	}
	k.senders = append(k.senders, sender)
	return sender.joiner
}

func (k *kissReader) searchSigned() {
	for _, s := range k.senders {
		s.search()
	}
}

func (k *kissReader) searchAnonymous() {
	for _, c := range k.anonymous {
		k.deframer.judge(c, kiss.Callsign{})
	}
	k.anonymous = nil
	k.commanded.search()
	k.commandless.search()
}

// flush ends the last frame where the input ends.
func (k *kissReader) flush(end int64) {
	k.feed([]byte{kiss.FrameEnd}, func(int) (from, to int64) { return end, end })
	for _, s := range k.senders {
		s.flush()
	}
	k.searchAnonymous()
	k.commanded.flush()
	k.commandless.flush()
}

// A logReader finds packets in a text log's records of one encoding. They may be rows of
// a dump or whole frames, of packets that are bare, in AX.25 or in KISS.
type logReader struct {
	framed *kissReader
	joined *joiner
	header []byte        // of AX.25, while more of it is to come
	from   kiss.Callsign // of a header, until some of its frame has come
}

func newLogReader(d *deframer, form string) *logReader {
	return &logReader{framed: newKISSReader(d, form), joined: newJoiner(d, form)}
}

func (l *logReader) add(r textlog.Record) {
	place := reassembly.Place{From: r.Start, To: r.End}
	if r.Encoding == textlog.Escapes {
		monitored := kiss.ParseMonitorLine(r.Bytes)
		r.Bytes, l.from = monitored.Info, monitored.From
	}
	l.framed.feed(r.Bytes, func(index int) (from, to int64) {
		if index == len(r.Bytes) {
			return r.End, r.End
		}
		return r.Start, r.End
	})
	data := append(l.header, r.Bytes...)
	if l.header = nil; kiss.EndsInHeader(data) {
		l.header = data
		return
	}
	before, frame := kiss.FindUI(data)
	l.joined.add(kiss.UI{Info: before}, place)
	if l.from = cmp.Or(frame.From, l.from); len(frame.Info) > 0 {
		l.joined.add(kiss.UI{From: l.from, Info: frame.Info}, place)
		l.from = kiss.Callsign{}
	}
}

func (l *logReader) search() {
	l.framed.searchSigned()
	l.joined.search()
	l.framed.searchAnonymous()
}

func (l *logReader) flush(end int64) {
	l.joined.add(kiss.UI{Info: l.header}, reassembly.Place{From: end, To: end})
	l.joined.flush()
	l.framed.flush(end)
}
