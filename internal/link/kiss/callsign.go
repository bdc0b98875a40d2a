package kiss

import (
	"errors"
	"strconv"
	"strings"
)

const (
	callBytes    = 6
	addressBytes = callBytes + 1
	maxSSID      = 15

	// The bits of an address's last byte, around the SSID.
	commandBit   = 0x80
	reservedBits = 0x60
	lastBit      = 0x01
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
	call, suffix, numbered := strings.Cut(text, "-")
	call = strings.Map(func(r rune) rune { // strings.ToUpper would turn ſ into S
		if 'a' <= r && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, call)
	if !isCall(call) {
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
	return call != "" && len(call) <= callBytes && !strings.ContainsFunc(call, func(r rune) bool {
		return (r < 'A' || r > 'Z') && (r < '0' || r > '9')
	})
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
