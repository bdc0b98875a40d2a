package station

import (
	"cmp"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/kiss"
)

// Split cuts data after each packet that a station would find in it, or after the frame or
// line in which that ends. So a part also holds what came since the packet before: a link's
// header, a time stamp, other traffic. What follows the last part is left out.
//
// KISS frames that share packets, or that carry only other traffic, are a part each.
// For anything else that cannot be cut between its packets, Split returns nil.
func Split(data []byte) (parts [][]byte) {
	form, places := packetPlaces(data)
	var ends []int
	for i, place := range places {
		const slip = 2 // bytes, by which bare packets may overlap
		if i > 0 && place.From+slip < places[i-1].To {
			ends = nil
			break
		}
		ends = append(ends, int(min(place.To, int64(len(data)))))
	}
	if ends == nil && (form == kissFrames || places == nil && KISSSender(data) != kiss.Callsign{}) {
		for chunk := range new(kiss.Decoder).Chunks(data) {
			ends = append(ends, chunk.End)
		}
	}
	start := 0
	for _, end := range ends {
		parts, start = append(parts, data[start:end]), end
	}
	return parts
}

// A sighting is where one reading found a packet.
type sighting struct {
	reassembly.Place
	packet packetName
}

type packetName struct {
	id     uint64
	number int
}

// packetPlaces returns the form in which the most packets are found, and where they stand, in order.
// Of two that find as many it takes the one that reaches further, as a frame does beside the bare packet in it.
func packetPlaces(data []byte) (form string, places []reassembly.Place) {
	cache, byForm := reassembly.NewCache(reassembly.DefaultMaxBytes, 0), map[string][]sighting{}
	search(data, func(c reassembly.Candidate) bool {
		byForm[c.Form] = append(byForm[c.Form], sighting{c.Place, packetName{c.ID, c.Number}})
		return len(cache.Add(c)) > 0
	})
	for _, name := range slices.Sorted(maps.Keys(byForm)) {
		found := distinctPlaces(slices.DeleteFunc(byForm[name], func(s sighting) bool {
			return s.To == 0 || cache.Picture(s.packet.id) == nil
		}))
		if n := len(found); n > len(places) || n > 0 && n == len(places) && found[n-1].To > places[n-1].To {
			form, places = name, found
		}
	}
	return form, places
}

// distinctPlaces keeps the tightest of the places at which several readings found one packet.
func distinctPlaces(sightings []sighting) (places []reassembly.Place) {
	slices.SortFunc(sightings, func(a, b sighting) int { return cmp.Or(cmp.Compare(a.To, b.To), cmp.Compare(b.From, a.From)) })
	ends := map[packetName]int64{}
	for _, s := range sightings {
		if end, seen := ends[s.packet]; !seen || s.From >= end {
			places, ends[s.packet] = append(places, s.Place), s.To
		}
	}
	return places
}

// KISSSender returns the callsign of the first AX.25 frame in a stream of KISS, or the zero value.
func KISSSender(data []byte) kiss.Callsign {
	for frame := range new(kiss.Decoder).Frames(data) {
		if ui, signed := signedFrame(frame); signed {
			return ui.From
		}
	}
	return kiss.Callsign{}
}
