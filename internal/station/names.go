package station

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/packet"
)

// A picture's files are named CALLSIGN_ID or ID, with one of these endings.
const (
	pngSuffix     = ".png"
	packetsSuffix = ".packets"
	// A fragment has too few packets for any picture. Only such files are ever deleted.
	fragmentSuffix = ".few.packets"
)

var (
	ownName     = regexp.MustCompile(`^(?:([A-Za-z0-9-]+)_)?([0-9a-f]{12})(\.png|\.packets|\.few\.packets)$`)
	unsafeChars = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// nameSafe reduces a callsign, which anyone may have chosen, to letters, digits
// and inner dashes: no path, no hidden file and no option for a shell command.
func nameSafe(callsign string) string {
	return strings.Trim(unsafeChars.ReplaceAllString(callsign, "-"), "-")
}

func fileName(callsign string, id packet.ID, suffix string) string {
	if callsign == "" {
		return id.String() + suffix
	}
	return callsign + "_" + id.String() + suffix
}

// parseName undoes fileName. It refuses the names of other files.
func parseName(name string) (callsign string, id packet.ID, suffix string, ok bool) {
	parts := ownName.FindStringSubmatch(name)
	if parts == nil {
		return "", 0, "", false
	}
	id, ok = parseID(parts[2])
	return parts[1], id, parts[3], ok
}

func parseID(text string) (packet.ID, bool) {
	id, err := strconv.ParseUint(text, 16, 64)
	return packet.ID(id), err == nil
}
