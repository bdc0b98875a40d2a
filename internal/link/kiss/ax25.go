package kiss

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

const (
	callAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	callBytes    = 6
	addressBytes = callBytes + 1
	maxSSID      = 15

	// The bits of an address's last byte, around the SSID.
	commandBit   = 0x80
	reservedBits = 0x60
	lastBit      = 0x01

	controlUI  = 0x03
	pollBit    = 0x10
	noProtocol = 0xF0 // the PID for "no layer 3"

	leastAddresses = 2  // destination and source
	mostAddresses  = 10 // and eight repeaters
)

// A Callsign is an AX.25 address: one to six capital letters and digits, and an
// SSID that tells apart the stations of one operator. It can hold nothing else,
// so its text is safe in a file name, a terminal or a page. The zero value is no callsign.
type Callsign struct {
	call string
	ssid uint8
}

// ParseCallsign reads text like N0CALL or n0call-7.
func ParseCallsign(text string) (Callsign, error) {
	typed, suffix, numbered := strings.Cut(text, "-")
	call := strings.ToUpper(typed)
	if !isCall(call) || len(call) != len(typed) { // ToUpper also turns ſ into S
		return Callsign{}, errors.New("a callsign has one to six letters and digits, like N0CALL or N0CALL-7")
	}
	if !numbered {
		return Callsign{call: call}, nil
	}
	ssid, err := strconv.ParseUint(suffix, 10, 8)
	if err != nil || ssid > maxSSID {
		return Callsign{}, errors.New("the number after a callsign's dash must be from 0 to 15")
	}
	return Callsign{call, uint8(ssid)}, nil
}

func isCall(call string) bool {
	return call != "" && len(call) <= callBytes && strings.Trim(call, callAlphabet) == ""
}

// String leaves out an SSID of 0, as operators do. It is empty for the zero value.
func (c Callsign) String() string {
	if c.ssid == 0 {
		return c.call
	}
	return c.call + "-" + strconv.Itoa(int(c.ssid))
}

// appendAddress shifts each character left, because the low bit marks the last address.
func (c Callsign) appendAddress(dst []byte, flags byte) []byte {
	for _, char := range []byte(c.call + strings.Repeat(" ", callBytes-len(c.call))) {
		dst = append(dst, char<<1)
	}
	return append(dst, reservedBits|c.ssid<<1|flags)
}

// callsignOf returns the zero value for an address that holds no callsign.
func callsignOf(address []byte) Callsign {
	var chars [callBytes]byte
	for i := range chars {
		chars[i] = address[i] >> 1
	}
	call := strings.TrimRight(string(chars[:]), " ")
	if !isCall(call) {
		return Callsign{}
	}
	return Callsign{call, address[callBytes] >> 1 & maxSSID}
}

// A UI is an AX.25 frame of unnumbered information: a broadcast that nobody acknowledges.
type UI struct {
	To, From Callsign
	Via      Path
	Info     []byte
}

// Append appends the frame to dst, as a command that no digipeater has repeated yet.
func (u UI) Append(dst []byte) []byte {
	dst = u.To.appendAddress(dst, commandBit)
	dst = u.From.appendAddress(dst, 0)
	for _, digipeater := range u.Via {
		dst = digipeater.appendAddress(dst, 0)
	}
	dst[len(dst)-1] |= lastBit
	dst = append(dst, controlUI, noProtocol)
	return append(dst, u.Info...)
}

// ParseUI reads a frame, and reports whether it is a UI frame.
// Info is a part of frame, and an address that is no callsign is left zero.
func ParseUI(frame []byte) (UI, bool) {
	for count := 1; count <= mostAddresses && count*addressBytes+2 <= len(frame); count++ {
		end := count * addressBytes
		if frame[end-1]&lastBit == 0 {
			continue
		}
		if count < leastAddresses || frame[end]&^pollBit != controlUI {
			break
		}
		ui := UI{To: callsignOf(frame), From: callsignOf(frame[addressBytes:]), Info: frame[end+2:]}
		for address := range slices.Chunk(frame[leastAddresses*addressBytes:end], addressBytes) {
			ui.Via = append(ui.Via, callsignOf(address))
		}
		return ui, true
	}
	return UI{}, false
}
