package station

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/packet"
)

const (
	pngSuffix     = ".png"
	packetsSuffix = ".packets"
	captureSuffix = sound.CaptureSuffix
	// A fragment has too few packets for any picture. Only fragments are ever deleted.
	fragmentSuffix = ".few.packets"
)

// A fileName is CALLSIGN_NUMBER-ID and a suffix, without the parts that a picture lacks.
type fileName struct {
	callsign string
	number   string // of six digits, so that names sort in flight order
	id       uint64
	suffix   string
}

var (
	ownName     = regexp.MustCompile(`^(?:([A-Za-z0-9-]+)_)?(?:([0-9]{6})-)?([0-9a-f]{12})(\.png|\.packets|\.few\.packets|\.capture)$`)
	unsafeChars = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

func (n fileName) String() string {
	return strings.TrimPrefix(n.callsign+"_", "_") + strings.TrimPrefix(n.number+"-", "-") + packet.ID(n.id).String() + n.suffix
}

func (n fileName) with(suffix string) fileName {
	n.suffix = suffix
	return n
}

// parseName refuses the names of other files.
func parseName(name string) (fileName, bool) {
	parts := ownName.FindStringSubmatch(name)
	if parts == nil {
		return fileName{}, false
	}
	return fileName{parts[1], parts[2], parseID(parts[3]), parts[4]}, true
}

// IsOwnName reports whether a station would give a file this name.
func IsOwnName(name string) bool { return ownName.MatchString(name) }

// parseID returns no picture's ID for other text.
func parseID(text string) uint64 {
	id, err := strconv.ParseUint(text, 16, 64)
	if err != nil {
		return math.MaxUint64
	}
	return id
}

// safeCallsign reduces a callsign, which anyone may have chosen, to letters, digits
// and inner dashes: no path, no hidden file and no option for a shell command.
func safeCallsign(callsign string) string {
	return strings.Trim(unsafeChars.ReplaceAllString(callsign, "-"), "-")
}
