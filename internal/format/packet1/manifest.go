package packet1

import (
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/fields"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/picture/color"
)

const (
	// leastFirstWidth lets a receiver read the first class's width before it knows it.
	leastFirstWidth = 2
	widthBits       = 11
	// pixelsPerByte is the most that the packets of a first picture may claim, so that
	// a picture is never far cheaper to send than to decode.
	pixelsPerByte = 8192
	// labelled is added to the callsign's length if labels follow, so that they cost nothing when absent.
	labelled = format.MaxCallsign + 1
	// fine is added to it if a Precision follows, and the stream is a fine one.
	fine = 2 * labelled
	// maxLabelBytes leaves room for the fields of later versions.
	maxLabelBytes = 1023
)

// A Class is a part of the message, which is whole from any so many packets.
type Class struct {
	Packets int
	Width   int // its bytes in each packet
}

func (c Class) bytes() int { return c.Packets * c.Width }

// A Manifest opens the message; the picture's stream follows it.
type Manifest struct {
	color.Shape
	Precision format.Precision
	Callsign  string
	Labels    label.Labels
	Classes   []Class // their packets rise from First to Needed
}

// messageBytes is the length of all classes together.
func (m *Manifest) messageBytes() (sum int) {
	for _, c := range m.Classes {
		sum += c.bytes()
	}
	return sum
}

func (g Geometry) earns(s color.Shape) bool {
	return int64(s.Width)*int64(s.Height) <= pixelsPerByte*int64(g.First())*int64(g.Size)
}

func (m *Manifest) code(f *fields.Coder, g Geometry) {
	m.classes(f, g)
	f.Flag(&m.Color)
	f.Number(&m.Width, 8)
	f.Number(&m.Height, 8)
	f.Require(min(m.Width, m.Height) > 0, "the picture is empty")

	length, labels := len(m.Callsign), label.Marshal(m.Labels)
	if len(labels) > 0 {
		length += labelled
	}
	if m.Precision.IsFine() {
		length += fine
	}
	f.Number(&length, 0)
	f.Require(length < 2*fine, "these packets may be of a later version of imgmux")
	callsign := codeBytes(f, []byte(m.Callsign), length%labelled, 7)
	for _, letter := range callsign {
		f.Require(letter >= ' ' && letter <= '~', "the callsign is not printable")
	}
	m.Callsign = string(callsign)

	if length&fine != 0 {
		stream.PrecisionFields(f, &m.Precision)
	}
	if length&labelled != 0 {
		count := len(labels)
		f.Number(&count, 4)
		f.Require(count <= maxLabelBytes, "the labels are too long")
		m.Labels = label.Unmarshal(codeBytes(f, labels, min(count, maxLabelBytes), 8))
	}
}

// codeBytes writes or reads so many bytes, of so many bits each.
func codeBytes(f *fields.Coder, written []byte, count, bits int) []byte {
	data := make([]byte, count)
	copy(data, written)
	for i := range data {
		value := int(data[i])
		f.Fixed(&value, bits)
		data[i] = byte(value)
	}
	return data
}

// classes codes each class's width, and until the payload is full, the next one's packets.
func (m *Manifest) classes(f *fields.Coder, g Geometry) {
	room, packets := g.payloadBytes(), g.First()
	for i := 0; room > 0 && f.Err() == nil; i++ {
		if f.Reading() {
			m.Classes = append(m.Classes, Class{})
		}
		c := &m.Classes[i]
		last := i == len(m.Classes)-1
		if i == 0 {
			f.Fixed(&c.Width, widthBits)
		} else if f.Flag(&last); last {
			packets, c.Width = g.Needed, room
		} else {
			more := c.Packets - packets - 1
			f.Number(&more, 3)
			f.Number(&c.Width, 3)
			packets += more + 1
		}
		c.Packets, room = packets, room-c.Width
		f.Require(c.Width > 0 && c.Width%g.symbolBytes() == 0 && room >= 0 && i < maxClasses &&
			packets <= g.Needed && (packets == g.Needed) == (room == 0), "the classes do not fit the packets")
	}
}

func (m Manifest) bytes(g Geometry) []byte {
	f := fields.Writing()
	m.Classes = append([]Class(nil), m.Classes...)
	m.code(f, g)
	return f.Writer.Bytes()
}

// readManifest also returns the manifest's length.
func readManifest(message []byte, g Geometry) (m Manifest, length int, err error) {
	f := fields.Reading(message)
	m.code(f, g)
	f.Require(g.earns(m.Shape), "the picture is too large for so few packets")
	return m, len(message) - int(f.Reader.Remaining()/8), f.Err()
}

// transpose turns data with rows of the given length into its columns. The first
// class is dealt out to the packets a byte at a time, so that its start does not depend on its width.
func transpose(data []byte, rowBytes int) []byte {
	turned, rows := make([]byte, len(data)), len(data)/rowBytes
	for i, b := range data {
		turned[i%rowBytes*rows+i/rowBytes] = b
	}
	return turned
}
