package textlog

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

// A long run is more than an address, a time or a name would give.
const longHexBytes, longBase64Chars = 8, 24

// A run is words of one encoding that follow each other in a line.
type run struct {
	start, end int
	words      [][]byte
	long       bool
}

// A column is where the runs of one encoding stand, from line to line.
type column struct {
	start int
	open  bool // the line above had a run there
	bits  uint // the last count of them are not yet a byte
	count int
}

// choose returns the runs of a line that count.
func (c *column) choose(runs []run, line []byte) []run {
	if slices.ContainsFunc(runs, func(r run) bool { return r.long }) {
		runs = slices.DeleteFunc(runs, func(r run) bool { return !r.long })
		c.start, c.open = runs[len(runs)-1].start, true
		return runs
	}
	if i := slices.IndexFunc(runs, c.continues); i >= 0 {
		return runs[i : i+1]
	}
	// A line that is one run is the end of a wrapped line, or a byte printed by itself.
	wasOpen := c.open
	if c.open = false; len(runs) == 1 && runs[0].start == 0 && len(bytes.TrimRight(line[runs[0].end:], `=,"'} `)) == 0 {
		if wasOpen || len(runs[0].words[0]) <= 2 {
			return runs
		}
	}
	c.count = 0
	return nil
}

func (c *column) continues(r run) bool { return c.open && r.start == c.start }

// decode returns a run's bytes. If it may wrap, the bits that are left over go to a run that starts the next line.
func (c *column) decode(r run, mayWrap bool, push func(c *column, data, word []byte) []byte) (data []byte) {
	if r.start > 0 {
		c.count = 0
	}
	for _, word := range r.words {
		data = push(c, data, word)
	}
	if !mayWrap {
		c.count = 0
	}
	return data
}

func (c *column) push(data []byte, value byte, width int) []byte {
	c.bits, c.count = c.bits<<width|uint(value), c.count+width
	if c.count >= 8 {
		c.count -= 8
		data = append(data, byte(c.bits>>c.count))
	}
	return data
}

func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
func isHex(b byte) bool    { return isDigit(b) || 'a' <= b|0x20 && b|0x20 <= 'f' }

func digitValue(hex byte) byte { return hex&0x0F + 9*(hex>>6) }

// stretch returns the first stretch of a line, from an index on, whose bytes all belong.
func stretch(line []byte, from int, belongs func(byte) bool) (start, end int) {
	for start = from; start < len(line) && !belongs(line[start]); {
		start++
	}
	for end = start; end < len(line) && belongs(line[end]); {
		end++
	}
	return start, end
}

// hexRuns finds words of hex digits that have one width, with only blanks, quotes or one mark
// between them. So a dump's address, which is wider than its data, is no part of their run.
func (r *Reader) hexRuns(line []byte) (runs []run) {
	var colons, digits int // in the last run
	for start, end := 0, 0; end < len(line); {
		start, end = stretch(line, end, func(b byte) bool { return isDigit(b) || isLetter(b) })
		word := hexDigits(line[start:end])
		if len(word) == 0 {
			continue
		}
		if len(runs) == 0 || !r.joins(runs[len(runs)-1], colons, line, start, word) {
			runs, colons, digits = append(runs, run{start: start}), 0, 0
		} else if line[start-1] == ':' {
			colons++
		}
		last := &runs[len(runs)-1]
		digits += max(len(word), 2)
		last.end, last.words, last.long = end, append(last.words, word), digits >= 2*longHexBytes
	}
	return runs
}

// hexDigits returns a word without its 0x or, if it is long, without a label that it follows directly. For others it returns nil.
func hexDigits(word []byte) []byte {
	label := len(word)
	for label > 0 && isHex(word[label-1]) {
		label--
	}
	switch digits := word[label:]; {
	case label == 0 || bytes.EqualFold(word[:label], []byte("0x")):
		return digits
	case len(digits) >= 4*longHexBytes:
		return digits[len(digits)%2:]
	}
	return nil
}

// joins reports whether a word that starts at an index of the line goes on with the run before it.
func (r *Reader) joins(last run, colons int, line []byte, start int, word []byte) bool {
	gap := string(line[last.end:start])
	mark := strings.Trim(gap, " \t\"'")
	switch {
	case len(mark) > 1 || !strings.Contains(",;:-", mark):
		return false
	case gap != ":" && (mark == ":" || colons >= 2): // it follows an address, or a time of day
		return false
	case isSpelling(bytes.TrimLeft(line[last.end:], " \t"), last.words):
		return false
	}
	width := max(len(last.words[0]), 2)
	endsDump := len(word) < width && width <= 8 && (len(last.words) > 1 || r.hex.continues(last))
	return max(len(word), 2) == width || endsDump
}

// isSpelling reports whether text is a dump's last column, which shows the bytes of the words as ASCII.
func isSpelling(text []byte, words [][]byte) bool {
	const widestRow = 64
	if len(text) > widestRow || len(words) > widestRow || len(text) > len(words)*max(1, len(words[0])/2) {
		return false
	}
	spelt := new(column).decode(run{words: words}, false, pushHex)
	for i, b := range spelt {
		if b < ' ' || b > '~' {
			spelt[i] = '.'
		}
	}
	return bytes.Equal(bytes.TrimSpace(spelt), text)
}

func pushHex(c *column, data, word []byte) []byte {
	if len(word) == 1 && c.count == 0 { // its leading zero was dropped
		return append(data, digitValue(word[0]))
	}
	for _, digit := range word {
		data = c.push(data, digitValue(digit), 4)
	}
	return data
}

// littleEndian reads words of 4 or 8 hex digits, or of 3 or 6 octal ones. For others it returns nil.
func littleEndian(words [][]byte) (data []byte) {
	for _, word := range words {
		base, size := 16, len(word)/2
		if len(word) == 3 || len(word) == 6 {
			base, size = 8, len(word)/3
		} else if len(word) != 4 && len(word) != 8 {
			return nil
		}
		value, err := strconv.ParseUint(string(word), base, 8*size)
		if err != nil {
			return nil
		}
		for i := range size {
			data = append(data, byte(value>>(8*i)))
		}
	}
	return data
}

// base64Runs leaves out what has letters of only one case, as hex and most names do.
// A line break, which here can only have been an escape, does not end a run.
func base64Runs(line []byte) (runs []run) {
	for start, end := 0, 0; end < len(line); {
		start, end = stretch(line, end, func(b byte) bool { return base64Values[b] >= 0 || b == '\n' || b == '\r' })
		if word := line[start:end]; len(word) > 0 {
			mixed := slices.ContainsFunc(word, func(b byte) bool { return 'a' <= b && b <= 'z' }) &&
				slices.ContainsFunc(word, func(b byte) bool { return 'A' <= b && b <= 'Z' })
			if len(word) < longBase64Chars || mixed {
				runs = append(runs, run{start, end, [][]byte{word}, len(word) >= longBase64Chars})
			}
		}
	}
	return runs
}

// base64Values is −1 for a byte of neither alphabet.
var base64Values = func() (values [256]int8) {
	const common = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	for b := range values {
		values[b] = int8(max(strings.IndexByte(common+"+/", byte(b)), strings.IndexByte(common+"-_", byte(b))))
	}
	return values
}()

func pushBase64(c *column, data, word []byte) []byte {
	for _, char := range word {
		if value := base64Values[char]; value >= 0 {
			data = c.push(data, byte(value), 6)
		}
	}
	return data
}
