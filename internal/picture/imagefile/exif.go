package imagefile

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/bep/imagemeta"
	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
)

// EXIF is when and where a camera says that it took a picture.
type EXIF struct {
	// Time is zero if the file has none, and in [time.Local] if the file names no zone.
	Time time.Time

	HasPosition         bool
	Latitude, Longitude float64  // degrees north and east
	Altitude            *float64 // metres above sea level
}

// setEXIF takes a block of EXIF.
func (h *header) setEXIF(block []byte) {
	h.orientation, h.exif = tifffile.Orientation(block), sourceOf(tifffile.Structure(block))
	if h.exif.size > 0 {
		h.dropped = []string{"the EXIF tags are not carried"}
	}
}

// EXIF reads the picture's tags, for which its file must still be open.
func (r *Raw) EXIF() (e EXIF) {
	tags := exifTags{}
	// Damage leaves the tags that stand before it, and a picture that lacks the rest.
	_, _ = imagemeta.Decode(imagemeta.Options{
		R: r.exif.section(), ImageFormat: imagemeta.TIFF, Sources: imagemeta.EXIF,
		HandleTag: func(tag imagemeta.TagInfo) error {
			tags[tag.Tag] = tag.Value
			return nil
		},
	})
	e.Time = tags.time()
	e.Latitude, e.Longitude = tags.degrees("GPSLatitude", "N", "S"), tags.degrees("GPSLongitude", "E", "W")
	// A receiver with no fix writes zeros, or the status "void".
	e.HasPosition = !math.IsNaN(e.Latitude+e.Longitude) && (e.Latitude != 0 || e.Longitude != 0) && tags.text("GPSStatus") != "V"
	if altitude, ok := tags["GPSAltitude"].(imagemeta.Rat[uint32]); ok {
		if e.Altitude = new(altitude.Float64()); tags.text("GPSAltitudeRef") == "1" {
			*e.Altitude *= -1
		}
	}
	return e
}

type exifTags map[string]any

func (t exifTags) text(name string) string {
	if t[name] == nil {
		return ""
	}
	return fmt.Sprint(t[name])
}

// degrees returns NaN unless the angle and its hemisphere are both there.
func (t exifTags) degrees(name, positive, negative string) float64 {
	switch angle, ok := t[name].(float64); {
	case ok && t.text(name+"Ref") == positive:
		return angle
	case ok && t.text(name+"Ref") == negative:
		return -angle
	}
	return math.NaN()
}

// time prefers a time whose zone is known. That of GPS comes second, since a fix may be older than the picture.
func (t exifTags) time() time.Time {
	const layout = "2006:01:02 15:04:05"
	for _, zoned := range []string{
		t.text("DateTimeOriginal") + t.text("OffsetTimeOriginal"),
		t.text("GPSDateStamp") + " " + t.text("GPSTimeStamp") + "Z",
	} {
		if taken, err := time.ParseInLocation(layout+"Z07:00", zoned, time.UTC); err == nil {
			return taken.UTC()
		}
	}
	taken, _ := time.ParseInLocation(layout, cmp.Or(t.text("DateTimeOriginal"), t.text("ModifyDate")), time.Local)
	return taken
}
