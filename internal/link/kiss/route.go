package kiss

import (
	"fmt"
	"strings"
	"unicode"
)

const (
	// MaxPort is the highest number of a TNC's radio port. The first is 0.
	MaxPort = 15
	// AddressBytes is what each digipeater adds to a frame.
	AddressBytes = addressBytes
)

// A Path lists the digipeaters that are to repeat a frame, in their order.
type Path []Callsign

// ParsePath reads text like WIDE1-1,WIDE2-1.
func ParsePath(text string) (path Path, err error) {
	for name := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		digipeater, err := ParseCallsign(name)
		if err != nil {
			return nil, err
		}
		path = append(path, digipeater)
	}
	if most := mostAddresses - leastAddresses; len(path) > most {
		return nil, fmt.Errorf("a path has up to %d digipeaters", most)
	}
	return path, nil
}

// Hops returns how often a frame is repeated on its way. An alias like WIDE2-2 asks for as many hops as its SSID.
func (p Path) Hops() (hops int) {
	for _, c := range p {
		if isAlias := strings.TrimRight(c.call, "1234567") != c.call; isAlias && c.ssid > 1 {
			hops += int(c.ssid)
		} else {
			hops++
		}
	}
	return hops
}
