// Package packet sends a picture over a radio link that loses packets and flips bits.
//
// A [Sender] turns a picture into packets of one size. Which of them arrive does not
// matter, only how many: by default a link that loses a fifth of them at random gives the
// full picture 19 times in 20, and fewer, down to 10 %, give a softer whole one.
// Packets beyond the first round are fresh parity, so repeats and other stations add up.
//
// A [Receiver] needs to be told nothing about the sender. Feed it what a demodulator
// wrote, or the frames of a link, and ask it for a picture at any time.
//
// Errors are those of package codec: [codec.OptionError], [codec.BudgetError] and
// [codec.ErrTooLarge]. The format is specified in docs/spec/packets.md.
package packet

import (
	"errors"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
)

const (
	// DefaultMaxPixels is the largest picture sent or received unless an option says otherwise: 50 million.
	DefaultMaxPixels = format.MaxBroadcastPixels
)

// An ID names a picture. It follows from the coded bytes, so that the same picture
// sent with the same options has the same ID.
type ID uint64

// String returns 12 hexadecimal digits.
func (id ID) String() string { return fmt.Sprintf("%012x", uint64(id)) }

// Labels say which picture of a flight this is, and when and where it was taken. They have the
// fields Number (*int), Caption (string), Time (time.Time) and Position (*Position), each of which may be left out.
type Labels = label.Labels

// A Position has the fields Latitude and Longitude, in degrees north and east, and Altitude (*float64), in metres.
type Position = label.Position

var (
	// ErrUnknown is returned for a picture that the receiver does not hold.
	ErrUnknown = errors.New("no such picture")
	// ErrTooFew is returned for a picture of which nothing can be shown yet.
	ErrTooFew = reassembly.ErrTooFew
	// ErrContradiction is a picture's Err while it has wrong packets that passed their
	// checks, and too few right ones to outvote them.
	ErrContradiction = packet1.ErrContradiction
)
