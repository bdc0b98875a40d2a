// Package textlog gets the bytes out of a text log, without knowing the program that wrote it.
//
// The rule is that a line holds the bytes of its long runs of hex or base64. A line that has
// none may go on with a short one, in the column of the run above. Each [Encoding] is a
// hypothesis, and the caller's checks tell which is right.
package textlog

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
)

// An Encoding is a way to write bytes in text.
type Encoding uint8

// The encodings.
const (
	Hex     Encoding = iota
	Words            // little-endian, in hex or octal, as hexdump and od write them by default
	Base64           // standard or URL-safe
	Escapes          // the bytes themselves, but <0xNN> or \xNN for those that cannot be printed
	Encodings
)

func (e Encoding) String() string {
	return [...]string{Hex: "hex", Words: "a dump of words", Base64: "base64", Escapes: "escaped bytes"}[e]
}

// A Record is the bytes of one run.
type Record struct {
	Encoding Encoding
	Bytes    []byte
	// Start and End are where its line stands in the log.
	Start, End int64
}

const (
	// maxLine is more than the longest packet takes in any encoding. A longer line is read in parts.
	maxLine = 16 << 10
	// widestWrap is the longest line that a terminal or fold may have broken in the middle of a byte.
	widestWrap = 132
)

// A Reader reads a log of any length as it comes, in constant memory. The zero value is ready for use.
type Reader struct {
	line        []byte
	start, end  int64 // of the line in the log
	binary      bool  // the line has a control character, and is skipped
	wide        bool  // it has NULs, as UTF-16 does
	hex, base64 column
}

// Feed takes the log's next bytes, and hands on the records of the lines that they end.
func (r *Reader) Feed(p []byte, found func(Record)) {
	for i, b := range p {
		r.end++
		switch {
		case b == '\n' || b == '\r' && !bytes.HasPrefix(bytes.TrimLeft(p[i+1:], "\x00"), []byte("\n")):
			r.Flush(found)
		case r.binary || b == '\r':
		case b == 0: // without these, UTF-16 is ASCII
			r.wide = true
		case b < ' ' && b != '\t' && b != '\x1b':
			r.binary = true
		default:
			if r.line = append(r.line, b); len(r.line) == maxLine {
				r.cutLine(found)
			}
		}
	}
}

// Flush ends a line.
func (r *Reader) Flush(found func(Record)) {
	end := r.end
	if r.wide {
		end += end & 1
	}
	if !r.binary {
		r.read(r.line, end, len(r.line) <= widestWrap, found)
	}
	r.line, r.start, r.binary, r.wide = r.line[:0], end, false, false
}

// cutLine reads most of a line that has not ended. It cuts between two strings, or else two words or escapes, if it can.
func (r *Reader) cutLine(found func(Record)) {
	cut := maxLine
	for _, marks := range []string{`\<`, ` ,`, `"`} {
		if i := bytes.LastIndexAny(r.line, marks); i > maxLine-64 || i > 0 && marks == `"` {
			cut = i
		}
	}
	end := r.end - int64(maxLine-cut)
	r.read(r.line[:cut], end, true, found)
	r.line, r.start = slices.Delete(r.line, 0, cut), end
}

var (
	colourCode  = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]")
	angleEscape = regexp.MustCompile(`<0x[[:xdigit:]]{2}>`)
)

func (r *Reader) read(line []byte, end int64, mayWrap bool, found func(Record)) {
	if bytes.IndexByte(line, '\x1b') >= 0 {
		line = colourCode.ReplaceAll(line, nil)
	}
	// A long line of 0 and 1 is bits.
	if len(line) == 0 || len(line) > 32 && len(bytes.TrimLeft(line, "01 ,")) == 0 {
		return
	}
	emit := func(e Encoding, data []byte) {
		if len(data) > 0 {
			found(Record{e, data, r.start, end})
		}
	}
	unescaped := unescape(line)
	if bytes.Contains(line, []byte("<0x")) {
		emit(Escapes, angleEscape.ReplaceAllFunc(line, func(escape []byte) []byte {
			return []byte{digitValue(escape[3])<<4 | digitValue(escape[4])}
		}))
	} else if bytes.Contains(line, []byte(`\x`)) {
		emit(Escapes, unescaped)
	}

	line = bytes.TrimRight(line, " \t")
	for _, run := range r.hex.choose(r.hexRuns(line), line) {
		emit(Hex, r.hex.decode(run, mayWrap && run.end == len(line), pushHex))
		emit(Words, littleEndian(run.words))
	}
	line = bytes.TrimRight(unescaped, " \t")
	for _, run := range r.base64.choose(base64Runs(line), line) {
		emit(Base64, r.base64.decode(run, mayWrap && run.end == len(line), pushBase64))
	}
}

// unescape undoes the backslashes of JSON, C and Python.
func unescape(line []byte) []byte {
	if bytes.IndexByte(line, '\\') < 0 {
		return line
	}
	var plain []byte
	for rest := string(line); rest != ""; {
		if rest[0] == '\\' && len(rest) > 1 {
			if char, _, tail, err := strconv.UnquoteChar(rest, 0); err == nil {
				plain, rest = append(plain, byte(char)), tail
				continue
			}
			rest = rest[1:] // as in \/ and \"
		}
		plain, rest = append(plain, rest[0]), rest[1:]
	}
	return plain
}
