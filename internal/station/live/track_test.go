package live

import (
	"regexp"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
)

func TestTracks(t *testing.T) {
	track := []label.Labels{
		{Number: new(7), Caption: "<b>Ü</b>", Time: time.Unix(60, 0).UTC(), Position: &label.Position{Latitude: 0.00001, Longitude: -1.5, Altitude: new(0.0)}},
		{Position: &label.Position{Latitude: -52, Longitude: 180}},
	}
	const (
		name   = "<name>7 &lt;b&gt;Ü&lt;/b&gt;</name>"
		first  = ` lat="0.00001" lon="-1.5"><ele>0</ele><time>1970-01-01T00:01:00Z</time>` + name
		second = ` lat="-52" lon="-180">`
	)
	for format, want := range map[string]string{
		"gpx": `<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="imgmux"><wpt` + first + `</wpt><wpt` + second + `</wpt>` +
			`<trk><name>K1A</name><trkseg><trkpt` + first + `</trkpt><trkpt` + second + `</trkpt></trkseg></trk></gpx>`,
		"kml": `<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>K1A</name>` +
			`<Placemark>` + name + `<TimeStamp><when>1970-01-01T00:01:00Z</when></TimeStamp>` +
			`<Point><altitudeMode>absolute</altitudeMode><coordinates>-1.5,0.00001,0</coordinates></Point></Placemark>` +
			`<Placemark><name></name><Point><coordinates>180,-52</coordinates></Point></Placemark>` +
			`<Placemark><name>K1A</name><LineString><coordinates>-1.5,0.00001,0 180,-52</coordinates></LineString></Placemark></Document></kml>`,
	} {
		file, err := trackFormats[format].marshal("K1A", track)
		if got := regexp.MustCompile(`^<\?xml.*|\n *`).ReplaceAllString(string(file), ""); err != nil || got != want {
			t.Errorf("%s: %v", file, err)
		}
	}
}
