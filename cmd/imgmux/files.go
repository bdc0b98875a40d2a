package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/mem"
	"github.com/imgmux/imgmux/internal/sys/safefile"
	"golang.org/x/term"
)

// standardStream as a file name is standard input or output.
const standardStream = "-"

func inputName(path string) string {
	if path == standardStream {
		return "standard input"
	}
	return path
}

// inputError puts the input's name before the cause.
func inputError(path string, err error) error {
	return fmt.Errorf("%s: %w", inputName(path), safefile.Cause(err))
}

// A route is the IN and OUT of a command.
type route struct {
	in, out string
	// figures is the console for results: they move to standard error when
	// the file itself goes to standard output.
	figures *console
	// isOwn looks for the mark of the command's output. Anything else that
	// OUT holds is kept as a backup, unless the new output equals it.
	isOwn safefile.Recognizer
}

// newRoute checks the operands IN [OUT]. A missing OUT is IN with a suffix for its extension.
func newRoute(c *console, args []string, suffix func(in string) string) (route, error) {
	if err := wantOperands(args, 1, "IN", "OUT"); err != nil {
		return route{}, err
	}
	r := route{in: args[0], out: standardStream, figures: c}
	if len(args) == 2 {
		r.out = args[1]
	} else if r.in != standardStream {
		r.out = unusedName(withoutExtension(r.in), suffix(r.in))
	}
	in, out := statOf(r.in, c.stdin), statOf(r.out, c.stdout)
	if os.SameFile(in, out) && in.Mode().IsRegular() {
		return r, usagef("%s is both IN and OUT", inputName(r.in))
	}
	if out != nil && out.IsDir() {
		return r, fmt.Errorf("%s: is a directory; --out-dir %[1]s writes into it", r.out)
	}
	if f, ok := c.stdout.(*os.File); ok && r.out == standardStream && term.IsTerminal(int(f.Fd())) {
		return r, usagef("standard output is a terminal; redirect it, or name a file as OUT")
	}
	if r.out == standardStream || os.SameFile(out, statOf(standardStream, c.stdout)) && r.out != os.DevNull {
		r.figures = c.printingTo(c.stderr, c.stderrWidth)
	}
	return r, nil
}

// statOf describes path, or stream if path is "-". It is nil where there is no such file.
func statOf(path string, stream any) (info os.FileInfo) {
	if path != standardStream {
		info, _ = os.Stat(path)
	} else if f, ok := stream.(*os.File); ok {
		info, _ = f.Stat()
	}
	return info
}

// unusedName numbers a name until no file has it: photo.png, photo-2.png, and so on.
func unusedName(stem, suffix string) string {
	extension := filepath.Ext(suffix)
	return numbered(stem+withoutExtension(suffix), extension, func(name string) bool { return !exists(name) })
}

func numbered(stem, extension string, isFree func(name string) bool) string {
	name := stem + extension
	for n := 2; !isFree(name); n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	return name
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// sparePicture refuses to put an .imx file in the place of a picture, as
// "imgmux encode *.jpg" would in a folder that holds two.
func (r route) sparePicture() error {
	if format := imagefile.FormatOf(startOf(r.out)); format != "" {
		return usagef("%s is a %s picture, which would be lost if it were OUT; give one IN and a new name, or several and --out-dir DIR", r.out, format)
	}
	return nil
}

var pictureExtensions = strings.Fields(".png .jpg .jpeg .tif .tiff .bmp .gif .webp .pbm .pgm .ppm .pnm .heic .heif .avif .jxl .jp2")

func namedLikePicture(path string) bool {
	return slices.Contains(pictureExtensions, strings.ToLower(filepath.Ext(path)))
}

// noteMisleadingName warns that OUT is named like a picture and has been given other contents.
func (r route) noteMisleadingName(c *console, contents string) {
	if namedLikePicture(r.out) {
		c.notef("%s now holds %s, and is no picture in spite of its name", r.out, contents)
	}
}

// startBytes are enough to tell most kinds of file.
const startBytes = 512

func startOf(path string) []byte { return firstBytes(path, startBytes) }

// glanceAt is startOf for kinds that show only after kilobytes, as long packets and an MP3 with no tag do.
func glanceAt(path string) []byte { return firstBytes(path, glance) }

// firstBytes returns nil unless the file is a regular one. A stream cannot be read twice.
func firstBytes(path string, count int64) []byte {
	if info := statOf(path, nil); info == nil || !info.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, count))
	return start
}

func (r route) outName() string {
	if r.out == standardStream {
		return "standard output"
	}
	return oneLine(r.out)
}

func (r route) write(c *console, fill func(io.Writer) error) error {
	if r.out != standardStream {
		return writeFile(c, r.out, r.isOwn, fill)
	}
	if err := fill(c.stdout); err != nil {
		return stdoutError{err}
	}
	return nil
}

func (r route) writeBytes(c *console, data []byte) error {
	return r.write(c, safefile.Bytes(data))
}

// mostCodedBytes is more than any scheme writes for a picture within the limit.
// It keeps an endless stream from filling the memory.
func mostCodedBytes(maxPixels int64) int64 {
	const perPixel, spare = 8, 64 << 20
	return perPixel*min(maxPixels, 1<<40) + spare
}

// openInput returns a file as an *os.File, which readers may seek in. done leaves standard input open.
func openInput(c *console, path string) (r io.Reader, done func() error, err error) {
	if path == standardStream {
		return c.stdin, func() error { return nil }, nil
	}
	file, err := os.Open(path)
	return file, file.Close, err
}

// readInput reads a whole file, which must not be empty.
func readInput(c *console, path string, mostBytes int64) ([]byte, error) {
	data, err := readUpTo(c, path, min(mostBytes, math.MaxInt/8)) // its bits are counted in an int
	if err == nil && len(data) == 0 {
		err = errors.New("the file is empty")
	}
	if err != nil {
		return nil, inputError(path, err)
	}
	return data, nil
}

func readUpTo(c *console, path string, mostBytes int64) ([]byte, error) {
	tooLong := fmt.Errorf("%w: the file is longer than %d bytes", format.ErrTooLarge, mostBytes)
	r, done, err := openInput(c, path)
	if err != nil {
		return nil, err
	}
	defer done()
	var expected int64
	if info := statOf(standardStream, r); info != nil && info.Mode().IsRegular() {
		expected = info.Size()
	}
	if expected > mostBytes {
		return nil, tooLong
	}
	buffer := bytes.NewBuffer(mem.Make[byte](int(expected) + bytes.MinRead)[:0])
	n, err := buffer.ReadFrom(io.LimitReader(r, mostBytes+1))
	if n > mostBytes {
		return nil, tooLong
	}
	return buffer.Bytes(), err
}
