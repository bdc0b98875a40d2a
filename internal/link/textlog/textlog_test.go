package textlog

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// read returns the bytes of each encoding in a log that comes in pieces.
func read(log []byte, piece int) (all [Encodings][]byte) {
	var r Reader
	add := func(record Record) { all[record.Encoding] = append(all[record.Encoding], record.Bytes...) }
	for p := range slices.Chunk(log, piece) {
		r.Feed(p, add)
	}
	r.Flush(add)
	return all
}

// frame makes a dump's last row short, and starts its text columns with what could be hex.
const frame = "a.\x05\xfb\xff\xfe\x00\x10 12345\x0a\xc0" + "7 \x8d"

var examples = []struct {
	name     string
	encoding Encoding
	log      string
}{
	{"gr-satellites", Hex, `pdu_length = 19
contents =
0000: 61 2e 05 fb ff fe 00 10 20 31 32 33 34 35 0a c0
0010: 37 20 8d
***********************************
`},
	{"hexdump -C", Hex, `00000000  61 2e 05 fb ff fe 00 10  20 31 32 33 34 35 0a c0  |a....... 12345..|
00000010  37 20 8d                                          |7 .|
`},
	{"xxd", Hex, `00000000: 612e 05fb fffe 0010 2031 3233 3435 0ac0  a....... 12345..
00000010: 3720 8d                                  7 .
`},
	{"xxd -g4", Hex, `00000000: 612e05fb fffe0010 20313233 34350ac0  a....... 12345..
00000010: 37208d                               7 .
`},
	{"Dire Wolf, in colour", Hex, "\x1b[0;30m  000:  61 2e 05 fb ff fe 00 10 20 31 32 33 34 35 0a c0  a....... 12345..\n" +
		"  010:  37 20 8d                                         7 .\n------\n"},
	{"SatNOGS", Hex, "2026-03-01 10:00:59|612E05FBFFFE00102031323334350AC037208D\r\n"},
	{"an Arduino", Hex, "10:00:59.123 -> Got: 61 2E 5 FB FF FE 0 10 20 31 32 33 34 35 A C0 37 20 8D\r\n10:00:59.140 -> RSSI: -97\r\n"},
	{"rows with times", Hex, "03-01 10:00:59 0x61,0x2E,0x5,0xFB,0xFF,0xFE,0x0,0x10,0x20,0x31,\r03-01 10:00:59 0x32,0x33,0x34,0x35,0xA,0xC0,0x37,0x20,0x8D"},
	{"a byte a line", Hex, "61\n2E\n5\nFB\nFF\nFE\n0\n10\n20\n31\n32\n33\n34\n35\nA\nC0\n37\n20\n8D\n"},
	{"CSV", Hex, "time,rssi,frame,snr\n1772359259,-97,612e05fbfffe00102031323334350ac037208d,7.5\n"},
	{"joined to a label", Hex, "RX612e05fbfffe00102031323334350ac037\n208d\n"},
	{"wrapped within a byte", Hex, "rx 612e05fbfffe0010203\n1323334350ac03720\n8d\n"},
	{"UTF-16", Hex, "\xff\xfe" + strings.Join(strings.Split("612e05fbfffe0010203132\r\n3334350ac037208d\r\n", ""), "\x00") + "\x00"},
	{"hexdump", Words, "0000000 2e61 fb05 feff 1000 3120 3332 3534 c00a\n0000010 2037 008d\n0000013\n"},
	{"od", Words, "0000000 027141 175405 177377 010000 030440 031462 032464 140012\n0000020 020067 000215\n0000023\n"},
	{"JSON", Base64, `{"rssi": -97, "payload": "YS4F+\/\/+ABAgMTIzNDUKwDcgjQ\u003d\u003d"}`},
	{"URL-safe and unpadded", Base64, `{"frequency_offset_in_hertz":12,"data":"YS4F-__-ABAgMTIzNDUKwDcgjQ"}` + "\n"},
	{"wrapped within a group", Base64, "YS4F+//+ABAgMTIzNDUKwDcgj\nQ==\n"},
	{"a TNC's monitor", Escapes, "a.<0x05>\xfb<0xff><0xfe><0x00><0x10> 12345<0x0a>\xc07 \x8d\n"},
	{"Python", Escapes, `a.\x05\xfb\xff\xfe\x00\x10 12345\n\xc07 \x8d`},
}

func TestWorkedExamples(t *testing.T) {
	for _, e := range examples {
		want := frame
		if e.encoding == Words {
			want += "\x00"
		}
		for _, piece := range []int{1, 1000} {
			if got := read([]byte(e.log), piece)[e.encoding]; string(got) != want {
				t.Errorf("%s gives % x", e.name, got)
			}
		}
	}
}

func TestOtherLinesGiveNothing(t *testing.T) {
	for _, line := range []string{
		"2026-03-01 10:00:59.123 a bad face at 435250000 Hz, -97 dBm\n",
		strings.Repeat("01101000", 20),
		"binary \x01 612e05fbfffe00102031323334350ac0",
	} {
		if got := read([]byte(line), 100); len(slices.Concat(got[:]...)) > 0 {
			t.Errorf("%q gives % x", line, got)
		}
	}
}

func TestEndlessLineIsReadInParts(t *testing.T) {
	data := make([]byte, 3*maxLine)
	rand.NewChaCha8([32]byte{}).Read(data)
	var spaced, quoted string
	for part := range slices.Chunk(data, 96) {
		spaced += fmt.Sprintf("% #x ", part)
		quoted += `{"frame":"` + base64.StdEncoding.EncodeToString(part) + `"},`
	}
	for encoding, logs := range map[Encoding][]string{
		Hex:    {"rx " + hex.EncodeToString(data), spaced},
		Base64: {"rx " + base64.StdEncoding.EncodeToString(data), quoted},
	} {
		for _, log := range logs {
			if got := read([]byte(log), 1000)[encoding]; !bytes.Equal(got, data) {
				t.Errorf("%.30s gives %d bytes of %d, or others", log, len(got), len(data))
			}
		}
	}
}

func FuzzReader(f *testing.F) {
	for i, e := range examples {
		f.Add([]byte(e.log), uint8(i))
	}
	f.Fuzz(func(t *testing.T, log []byte, piece uint8) {
		whole, pieces := read(log, len(log)+1), read(log, int(piece)+1)
		for e := range Encodings {
			if !bytes.Equal(whole[e], pieces[e]) || len(whole[e]) > len(log) {
				t.Fatalf("%v gives % x at once, and % x in pieces", e, whole[e], pieces[e])
			}
		}
	})
}
