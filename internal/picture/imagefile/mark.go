package imagefile

import (
	"io"
	"slices"
)

// A mark is a comment at a fixed place in a picture file. It tells our output,
// which may be replaced, from people's pictures, which must be kept.
type mark struct {
	offset int // from the start, or if negative, from the end
	text   string
	// overwrite puts the text in the place of other bytes. Else it is inserted.
	overwrite bool
}

const markText = "Written by imgmux"

var (
	pngMark  = mark{offset: 33, text: string(appendText(nil, Text{"Comment", markText}))} // a tEXt chunk after IHDR
	pnmMark  = mark{offset: 3, text: "# " + markText + "\n"}                              // the header's second line
	jpegMark = mark{offset: 2, text: "\xff\xfe\x00\x13" + markText}                       // a COM segment after SOI
	gifMark  = mark{offset: 13, text: "\x21\xfe\x11" + markText + "\x00"}                 // a comment extension
	bmpMark  = mark{offset: 6, text: "imgx", overwrite: true}                             // the header's reserved bytes
	tiffMark = mark{offset: -len(markText) - 2, text: "\x00" + markText + "\x00"}         // after the directory
)

// HasMark reports whether a file is a picture from [Output.WriteMarked] or [WritePNG].
func HasMark(file *io.SectionReader) bool {
	src := source{file, file.Size()}
	f, err := sniff(src)
	return err == nil && f.mark.isIn(src)
}

func (m mark) isIn(src source) bool {
	offset := int64(m.offset)
	if offset < 0 {
		offset += src.size
	}
	return m.text != "" && string(src.at(offset, len(m.text))) == m.text
}

// A markWriter adds a mark to the file that passes through it.
// The first write must reach beyond the mark's place.
type markWriter struct {
	w       io.Writer
	pending mark
}

func (m *markWriter) Write(p []byte) (int, error) {
	if m.pending.offset <= 0 {
		return m.w.Write(p)
	}
	before, after := p[:m.pending.offset], p[m.pending.offset:]
	if m.pending.overwrite {
		after = after[len(m.pending.text):]
	}
	marked := slices.Concat(before, []byte(m.pending.text), after)
	m.pending = mark{}
	if _, err := m.w.Write(marked); err != nil {
		return 0, err
	}
	return len(p), nil
}
