package live

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
)

// A trackFormat is a kind of file that maps read. Its document takes labels that all have a position.
type trackFormat struct {
	contentType string
	document    func(sender string, track []label.Labels) any
}

var trackFormats = map[string]trackFormat{
	"gpx": {"application/gpx+xml", gpxOf},
	"kml": {"application/vnd.google-earth.kml+xml", kmlOf},
}

func (f trackFormat) marshal(sender string, track []label.Labels) ([]byte, error) {
	body, err := xml.MarshalIndent(f.document(sender, track), "", " ")
	return fmt.Appendf(nil, "%s%s\n", xml.Header, body), err
}

// decimal has no exponent, which XML Schema's decimals lack.
func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// nameOf is a point's number and caption. It goes into no description, since maps read those as HTML.
func nameOf(l label.Labels) string {
	if l.Number == nil {
		return l.Caption
	}
	return strings.TrimSpace(fmt.Sprint(*l.Number, " ", l.Caption))
}

func timeOf(l label.Labels) string {
	if l.Time.IsZero() {
		return ""
	}
	return l.Time.Format(time.RFC3339)
}

type gpxPoint struct {
	Latitude  string `xml:"lat,attr"`
	Longitude string `xml:"lon,attr"`
	Altitude  string `xml:"ele,omitempty"`
	Time      string `xml:"time,omitempty"`
	Name      string `xml:"name,omitempty"`
}

// gpxOf gives GPX 1.1: a waypoint for each picture, and a track through them.
func gpxOf(sender string, track []label.Labels) any {
	var points []gpxPoint
	for _, l := range track {
		p := gpxPoint{Latitude: decimal(l.Position.Latitude), Longitude: decimal(l.Position.Longitude), Time: timeOf(l), Name: nameOf(l)}
		if l.Position.Longitude == 180 { // which GPX excludes
			p.Longitude = "-180"
		}
		if l.Position.Altitude != nil {
			p.Altitude = decimal(*l.Position.Altitude)
		}
		points = append(points, p)
	}
	return struct {
		XMLName   xml.Name   `xml:"http://www.topografix.com/GPX/1/1 gpx"`
		Version   string     `xml:"version,attr"`
		Creator   string     `xml:"creator,attr"`
		Waypoints []gpxPoint `xml:"wpt"`
		Name      string     `xml:"trk>name"`
		Track     []gpxPoint `xml:"trk>trkseg>trkpt"`
	}{Version: "1.1", Creator: "imgmux", Waypoints: points, Name: sender, Track: points}
}

type kmlGeometry struct {
	AltitudeMode string `xml:"altitudeMode,omitempty"`
	Coordinates  string `xml:"coordinates"`
}

type kmlPlacemark struct {
	Name  string        `xml:"name"`
	Time  *kmlTimeStamp `xml:"TimeStamp"`
	Point *kmlGeometry  `xml:"Point"`
	Line  *kmlGeometry  `xml:"LineString"`
}

type kmlTimeStamp struct {
	When string `xml:"when"`
}

// kmlOf gives KML 2.2: a placemark for each picture, and a line through them.
func kmlOf(sender string, track []label.Labels) any {
	var marks []kmlPlacemark
	for i, l := range track {
		mark := kmlPlacemark{Name: nameOf(l), Point: geometryOf(track[i : i+1])}
		if !l.Time.IsZero() {
			mark.Time = &kmlTimeStamp{timeOf(l)}
		}
		marks = append(marks, mark)
	}
	if len(track) > 1 {
		marks = append(marks, kmlPlacemark{Name: sender, Line: geometryOf(track)})
	}
	return struct {
		XMLName    xml.Name       `xml:"http://www.opengis.net/kml/2.2 kml"`
		Name       string         `xml:"Document>name"`
		Placemarks []kmlPlacemark `xml:"Document>Placemark"`
	}{Name: sender, Placemarks: marks}
}

// geometryOf lies on the ground unless every point has an altitude.
func geometryOf(track []label.Labels) *kmlGeometry {
	mode := "absolute"
	var tuples []string
	for _, l := range track {
		tuple := decimal(l.Position.Longitude) + "," + decimal(l.Position.Latitude)
		if l.Position.Altitude == nil {
			mode = ""
		} else {
			tuple += "," + decimal(*l.Position.Altitude)
		}
		tuples = append(tuples, tuple)
	}
	return &kmlGeometry{mode, strings.Join(tuples, " ")}
}
