package station

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// A stamp is a comment in a PNG that says what it was made from. It tells the
// station's PNGs from people's files, and keeps a poorer picture from replacing a better one.
// It holds no text of a sender's, and is read only from its own chunk.
type stamp struct {
	id      string
	packets int // no more than the picture needs
	plain   bool
	effort  int
	bytes   int  // of the coded stream; 0 in the PNGs of release 2, whose stamps end before it
	exact   bool // by the checksum of a lossless picture

	isSound     bool
	information float64 // of the capture, in place of packets and bytes
}

const (
	stampFormat = "imgmux picture %s from %d packets, plain=%t effort=%d. They gave %d bytes."
	exactNote   = " Its samples are exact."
	soundFormat = "imgmux picture %s from sound, plain=%t effort=%d. It carried %g bits of information."

	stampKeyword, summaryKeyword = "Comment", "imgmux"
	// textBytes of a PNG's start hold all its text.
	textBytes = 8 << 10
)

func (s stamp) String() string {
	if s.isSound {
		return fmt.Sprintf(soundFormat, s.id, s.plain, s.effort, s.information)
	}
	text := fmt.Sprintf(stampFormat, s.id, s.packets, s.plain, s.effort, s.bytes)
	if s.exact {
		text += exactNote
	}
	return text
}

// parseStamp returns the zero stamp for other text.
func parseStamp(text string) (s stamp) {
	if _, err := fmt.Sscanf(text, soundFormat, &s.id, &s.plain, &s.effort, &s.information); err == nil {
		s.isSound = true
		return s
	}
	if fields, _ := fmt.Sscanf(text, stampFormat, &s.id, &s.packets, &s.plain, &s.effort, &s.bytes); fields >= 4 {
		s.exact = strings.HasSuffix(text, exactNote)
		return s
	}
	return stamp{}
}

func (s stamp) samePicture(old stamp) bool { return s.id == old.id && s.isSound == old.isSound }

// compare is positive if s stands for the better picture. Bytes come first,
// since packets in order give more of them than as many others.
func (s stamp) compare(old stamp) int {
	if old.bytes > 0 && s.bytes != old.bytes {
		return s.bytes - old.bytes
	}
	return cmp.Or(s.packets-old.packets, cmp.Compare(s.information, old.information), s.restoration()-old.restoration())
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

// A Summary is what a station's PNG says of its picture, in JSON. Complete is said of its pixels.
type Summary struct {
	Transmission
	CorrectedBits int64 `json:"corrected_bits"` // in all runs
}

// pngText is the text of a station's PNG. Both parts are zero for anyone else's, and the summary for release 2's.
type pngText struct {
	stamp   stamp
	summary Summary
}

// ReadSummary reports whether a file is a station's PNG with a summary.
func ReadSummary(png []byte) (Summary, bool) {
	summary := parseText(png).summary
	return summary, summary.ID != ""
}

// parseText needs only the start of a PNG, which may have come from anyone.
func parseText(png []byte) pngText {
	text := imagefile.PNGText(png[:min(len(png), textBytes)])
	t := pngText{stamp: parseStamp(text[stampKeyword])}
	var s Summary
	if json.Unmarshal([]byte(text[summaryKeyword]), &s) != nil || s.ID != t.stamp.id {
		return t
	}
	if field, _ := label.Check(s.Labels); field == "" {
		s.Labels = label.Unmarshal(label.Marshal(s.Labels)) // as if it had come over the air
		t.summary = s
	}
	return t
}

func readText(png io.Reader) pngText {
	start := make([]byte, textBytes)
	n, _ := io.ReadFull(png, start)
	return parseText(start[:n])
}

// textOf returns no text for a file that cannot be read.
func textOf(path string) pngText {
	png, err := os.Open(path)
	if err != nil {
		return pngText{}
	}
	defer png.Close()
	return readText(png)
}

// entries repeats for people what the summary says of labels and times.
func (t pngText) entries() []imagefile.Text {
	s := t.summary
	var number, position string
	if s.Labels.Number != nil {
		number = strconv.Itoa(*s.Labels.Number)
	}
	if s.Labels.Position != nil {
		position = s.Labels.Position.String()
	}
	summary, _ := json.Marshal(s) // numbers, times and text cannot fail
	return []imagefile.Text{
		{Keyword: stampKeyword, Value: t.stamp.String()},
		{Keyword: "Title", Value: s.Labels.Caption},
		{Keyword: "Author", Value: s.Callsign},
		{Keyword: "Number", Value: number},
		{Keyword: "Creation Time", Value: formatTime(s.Labels.Time)},
		{Keyword: "Position", Value: position},
		{Keyword: "First Heard", Value: formatTime(s.FirstHeard)},
		{Keyword: "Last Heard", Value: formatTime(s.LastHeard)},
		{Keyword: summaryKeyword, Value: string(summary)},
	}
}

func formatTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}
