package imagefile

import (
	"encoding/binary"
	"io"
	"regexp"

	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// writtenMagics are the starts of this package's files, up to where those of
// cameras and editors differ. "?" matches any byte.
var writtenMagics = []string{
	pngSignature + "\x00\x00\x00\x0dIHDR????????\x08?\x00\x00\x00????\x00\x00\x00\x02IDAT",           // the zlib header in a chunk of its own
	"\xff\xd8\xff\xdb\x00\x84\x00\x02\x01\x01\x01\x01\x01\x02\x01\x01\x01\x02\x02\x02",               // no JFIF or Exif, and quality 95
	"BM????\x00\x00\x00\x00????\x28\x00\x00\x00????????????????????\x00\x00\x00\x00\x00\x00\x00\x00", // no resolution
	"GIF89a????\x87\x00\x00\x00\x00\x00\x00\x00\x44\x00\x00\x88\x00\x00\xcc",                         // the Plan 9 palette, which earlier versions wrote
	"GIF89a????\x00\x00\x00" + gifComment,
	"GIF89a????\x87\x00\x00\x00\x00\x00\x01\x01\x01\x02\x02\x02\x03\x03\x03", // the grey palette
}

// Nothing in a PGM or PPM file says who wrote it, unless it has a comment.
var writtenPNM = regexp.MustCompile(`^P[56]\n\d+ \d+\n255\n`)

// LooksWritten reports whether an [Output] could have written the file.
func LooksWritten(file *io.SectionReader) bool {
	start := safefile.Start(file)
	if hasMagic(start, []string{"II*\x00????"}) {
		// Our directory follows the pixels, and has one length for grey and one for colour.
		const grayDirectory, colorDirectory = 166, 186
		directory := file.Size() - int64(binary.LittleEndian.Uint32(start[4:]))
		return directory == grayDirectory || directory == colorDirectory
	}
	return hasMagic(start, writtenMagics) || writtenPNM.Match(start)
}
