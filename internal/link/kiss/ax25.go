package kiss

const (
	controlUI  = 0x03
	pollBit    = 0x10
	noProtocol = 0xF0 // the PID for "no layer 3"

	leastAddresses = 2  // destination and source
	mostAddresses  = 10 // and eight repeaters
)

// UIOverhead is the bytes that [UI.Append] puts before the information.
const UIOverhead = leastAddresses*addressBytes + 2

// A UI is an AX.25 frame of unnumbered information: a broadcast that nobody acknowledges.
type UI struct {
	To, From Callsign
	Info     []byte
}

// Append appends the frame to dst, as a command with no repeaters.
func (u UI) Append(dst []byte) []byte {
	dst = u.To.appendAddress(dst, commandBit)
	dst = u.From.appendAddress(dst, lastBit)
	dst = append(dst, controlUI, noProtocol)
	return append(dst, u.Info...)
}

// ParseUI reads a frame, and reports whether it is a UI frame. It skips the
// repeaters. Info is a part of frame, and an address that is no callsign is left zero.
func ParseUI(frame []byte) (UI, bool) {
	for count := 1; count <= mostAddresses && count*addressBytes+2 <= len(frame); count++ {
		end := count * addressBytes
		if frame[end-1]&lastBit == 0 {
			continue
		}
		if count < leastAddresses || frame[end]&^pollBit != controlUI {
			break
		}
		return UI{To: callsignOf(frame), From: callsignOf(frame[addressBytes:]), Info: frame[end+2:]}, true
	}
	return UI{}, false
}
