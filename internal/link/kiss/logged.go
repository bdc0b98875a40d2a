package kiss

import (
	"bytes"
	"regexp"
	"slices"
)

// monitorHeader is how a TNC's monitor prints a frame's addresses: SOURCE>DESTINATION,PATH:
var monitorHeader = regexp.MustCompile(`\b([A-Z0-9]{1,6}(?:-[0-9]{1,2})?)>[A-Z0-9,*-]+:`)

// ParseMonitorLine reads a frame as a TNC's monitor shows it. Without addresses, all of the line is Info.
func ParseMonitorLine(line []byte) UI {
	const reach = 160 // past a time stamp and the longest path
	match := monitorHeader.FindSubmatchIndex(line[:min(len(line), reach)])
	if match == nil {
		return UI{Info: line}
	}
	from, _ := ParseCallsign(string(line[match[2]:match[3]])) // or none
	return UI{From: from, Info: line[match[1]:]}
}

// FindUI returns the first UI frame in data that has only callsigns for addresses, and the bytes before it.
// Without one, all of data is Info.
func FindUI(data []byte) (before []byte, frame UI) {
	for end := 0; ; end++ {
		next := bytes.Index(data[end:], []byte{controlUI, noProtocol})
		if next < 0 {
			return nil, UI{Info: data}
		}
		end += next
		for count := min(mostAddresses, end/addressBytes); count >= leastAddresses; count-- {
			start := end - count*addressBytes
			ui, ok := ParseUI(data[start:])
			if ok && len(ui.Info) == len(data)-end-2 && !slices.Contains(append(ui.Via, ui.To, ui.From), Callsign{}) {
				return data[:start], ui
			}
		}
	}
}

// EndsInHeader reports whether data may be the start of a frame whose header is not all there.
func EndsInHeader(data []byte) bool {
	if len(data) < addressBytes || callsignOf(data) == (Callsign{}) {
		return false
	}
	for i, b := range data[:len(data)-2] {
		if b&lastBit != 0 || i >= mostAddresses*addressBytes {
			return false
		}
	}
	return true
}
