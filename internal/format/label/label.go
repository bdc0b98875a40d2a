// Package label holds what a sender says about a picture: its number, caption, time and
// position. Packets and sound carry the same bytes, which docs/spec/packets.md specifies.
package label

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Limits of the format.
const (
	MaxNumber  = 999_999
	MaxCaption = 160 // bytes of UTF-8

	minAltitude, maxAltitude = -20_000, 1_000_000_000
	maxUnixTime              = 253402300799 // the end of the year 9999
	stepsPerDegree           = 100_000      // about a metre
)

// The tags of the fields.
const (
	// CallsignTag is for sound. Packets have the callsign in their manifest.
	CallsignTag = iota + 1
	numberTag
	timeTag
	positionTag
	captionTag
)

// Labels describe a picture. Each is absent while it is zero or nil.
type Labels struct {
	// Number is the picture's place in a flight, from 0 to 999,999.
	Number *int `json:"number,omitempty"`
	// Caption is one line of up to 160 bytes. One that was received has no control or formatting characters.
	Caption string `json:"caption,omitempty"`
	// Time is sent to the second, and received in UTC.
	Time     time.Time `json:"time,omitzero"`
	Position *Position `json:"position,omitempty"`
}

// A Position is in WGS 84. It is sent to 0.00001° and to the metre.
type Position struct {
	Latitude  float64  `json:"latitude"`           // degrees north
	Longitude float64  `json:"longitude"`          // degrees east
	Altitude  *float64 `json:"altitude,omitempty"` // metres above sea level
}

// IsZero reports whether all labels are absent.
func (l Labels) IsZero() bool {
	return l.Number == nil && l.Caption == "" && l.Time.IsZero() && l.Position == nil
}

// String returns one line, such as: number 417, 2026-06-21 10:30:00 UTC, at 52.25,-1.5, 24310 m, "Clouds".
func (l Labels) String() string {
	var parts []string
	if l.Number != nil {
		parts = append(parts, fmt.Sprint("number ", *l.Number))
	}
	if !l.Time.IsZero() {
		parts = append(parts, l.Time.UTC().Format(time.DateTime+" MST"))
	}
	if l.Position != nil {
		parts = append(parts, "at "+l.Position.String())
	}
	if l.Caption != "" {
		parts = append(parts, `"`+printable(l.Caption)+`"`)
	}
	return strings.Join(parts, ", ")
}

// String returns text that maps and [ParsePosition] read, such as: 52.25,-1.5, 24310 m.
func (p Position) String() string {
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	text := decimal(p.Latitude) + "," + decimal(p.Longitude)
	if p.Altitude != nil {
		text += ", " + decimal(*p.Altitude) + " m"
	}
	return text
}

// ParseTime reads a time of ISO 8601 to the minute or finer, also with spaces and as [Labels.String] prints it. It must name its zone.
func ParseTime(text string) (t time.Time, err error) {
	text = strings.Replace(strings.ToUpper(printable(text)), "UTC", "Z", 1)
	text = strings.ReplaceAll(strings.Replace(text, " ", "T", 1), " ", "")
	for _, layout := range []string{"15:04:05Z07:00", "15:04Z07:00", "15:04:05Z0700"} {
		if t, err = time.Parse(time.DateOnly+"T"+layout, text); err == nil {
			break
		}
	}
	return t, err
}

// Check names the first label that cannot be sent, as its field is named, and says why. It returns "" if all can.
func Check(l Labels) (field, reason string) {
	switch caption := printable(l.Caption); {
	case l.Number != nil && (*l.Number < 0 || *l.Number > MaxNumber):
		return "Number", fmt.Sprintf("is %d; it must be from 0 to %d", *l.Number, MaxNumber)
	case !utf8.ValidString(l.Caption):
		return "Caption", "is not UTF-8; is the terminal or the script set to another encoding?"
	case len(caption) > MaxCaption:
		return "Caption", fmt.Sprintf("has %d bytes of UTF-8; it may have up to %d", len(caption), MaxCaption)
	case !l.Time.IsZero() && (l.Time.Unix() < 0 || l.Time.Unix() > maxUnixTime):
		return "Time", fmt.Sprintf("is in the year %d; it must be from 1970 to 9999", l.Time.UTC().Year())
	case l.Position != nil && l.Position.check() != nil:
		return "Position", fmt.Sprintf("is %v; %v", l.Position, l.Position.check())
	}
	return "", ""
}

func (p Position) check() error {
	switch {
	case !(math.Abs(p.Latitude) <= 90):
		return errors.New("the latitude, which comes first, must be from -90 to 90")
	case !(math.Abs(p.Longitude) <= 180):
		return errors.New("the longitude must be from -180 to 180")
	case p.Altitude != nil && !(*p.Altitude >= minAltitude && *p.Altitude <= maxAltitude):
		return fmt.Errorf("the altitude must be from %d to %d m", minAltitude, maxAltitude)
	}
	return nil
}

// printable makes text one line that cannot steer a terminal or reorder what stands around it.
// It keeps the joiners, which Persian, the Indic scripts and emoji need.
func printable(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r) && !unicode.Is(unicode.Zs, r):
			return ' '
		case unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Join_Control, r):
			return -1
		case unicode.IsControl(r) || unicode.Is(unicode.Noncharacter_Code_Point, r):
			return '?'
		}
		return r
	}, strings.ToValidUTF8(text, "?")))
}

// Marshal returns the fields of labels that pass [Check]. Absent labels take no bytes.
func Marshal(l Labels) (data []byte) {
	if l.Number != nil {
		data = AppendField(data, numberTag, varints(float64(*l.Number)))
	}
	if !l.Time.IsZero() {
		data = AppendField(data, timeTag, varints(float64(l.Time.Unix())))
	}
	if p := l.Position; p != nil {
		value := varints(p.Latitude*stepsPerDegree, p.Longitude*stepsPerDegree)
		if p.Altitude != nil {
			value = append(value, varints(*p.Altitude)...)
		}
		data = AppendField(data, positionTag, value)
	}
	return AppendField(data, captionTag, []byte(printable(l.Caption)))
}

// Unmarshal returns labels that pass [Check]. It skips the fields that are unknown or out of range.
func Unmarshal(data []byte) (l Labels) {
	for tag, value := range Fields(data) {
		next := l
		switch n := readVarints(value); {
		case tag == numberTag && len(n) == 1 && n[0] == int64(int32(n[0])):
			next.Number = new(int(n[0]))
		case tag == timeTag && len(n) == 1 && n[0] >= 0:
			next.Time = time.Unix(n[0], 0).UTC()
		case tag == positionTag && (len(n) == 2 || len(n) == 3):
			next.Position = &Position{Latitude: float64(n[0]) / stepsPerDegree, Longitude: float64(n[1]) / stepsPerDegree}
			if len(n) == 3 {
				next.Position.Altitude = new(float64(n[2]))
			}
		case tag == captionTag:
			next.Caption = printable(string(value))
		}
		if field, _ := Check(next); field == "" {
			l = next
		}
	}
	return l
}

// AppendField appends a tag, a length and a value of up to 255 bytes, unless the value is empty.
func AppendField(data []byte, tag byte, value []byte) []byte {
	if len(value) == 0 {
		return data
	}
	return append(append(data, tag, byte(len(value))), value...)
}

// Fields yields the tag and the value of each field, up to one that is cut short.
func Fields(data []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		for rest := data; len(rest) >= 2; {
			end := 2 + int(rest[1])
			if end > len(rest) || !yield(rest[0], rest[2:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// varints rounds each number.
func varints(numbers ...float64) (value []byte) {
	for _, x := range numbers {
		value = binary.AppendVarint(value, int64(math.Round(x)))
	}
	return value
}

// readVarints returns nil unless the value is nothing else.
func readVarints(value []byte) (numbers []int64) {
	for len(value) > 0 {
		number, length := binary.Varint(value)
		if length <= 0 {
			return nil
		}
		numbers, value = append(numbers, number), value[length:]
	}
	return numbers
}
