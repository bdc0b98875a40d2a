package label

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"
)

var example = Labels{
	Number: new(417), Caption: "Über", Time: time.Date(2026, 6, 21, 10, 30, 0, 0, time.UTC),
	Position: &Position{52.25, -1.5, new(24310.0)},
}

func TestGoldenLabels(t *testing.T) {
	const (
		sent   = "0202c206" + "0305d0f4bda30d" + "040ad0e8fd04dfa712ecfb02" + "0505c39c626572"
		line   = `number 417, 2026-06-21 10:30:00 UTC, at 52.25,-1.5, 24310 m, "Über"`
		object = `{"number":417,"caption":"Über","time":"2026-06-21T10:30:00Z","position":{"latitude":52.25,"longitude":-1.5,"altitude":24310}}`
	)
	if got := hex.EncodeToString(Marshal(example)); got != sent {
		t.Errorf("the bytes are %s", got)
	}
	data, _ := hex.DecodeString(sent)
	got := Unmarshal(data)
	if text, _ := json.Marshal(got); !reflect.DeepEqual(got, example) || got.String() != line || string(text) != object {
		t.Errorf("they are read as %v, or %s", got, text)
	}
}

func TestAbsentIsNotZero(t *testing.T) {
	if text, _ := json.Marshal(Labels{}); len(Marshal(Labels{Caption: " \n"})) > 0 || string(text) != "{}" {
		t.Errorf("no labels give bytes, or %s", text)
	}
	zeros := Labels{Number: new(0), Time: time.Unix(0, 0).UTC(), Position: &Position{Altitude: new(0.0)}}
	if got := Unmarshal(Marshal(zeros)); !reflect.DeepEqual(got, zeros) {
		t.Errorf("zeros are read as %v", got)
	}
}

func TestCheck(t *testing.T) {
	for want, all := range map[string][]Labels{
		"":         {{}, {Number: new(MaxNumber), Caption: strings.Repeat("ü", 80) + "\n", Position: &Position{-90, 180, nil}}},
		"Number":   {{Number: new(-1)}, {Number: new(MaxNumber + 1)}},
		"Caption":  {{Caption: "\xdcber"}, {Caption: strings.Repeat("ü", 81)}},
		"Time":     {{Time: time.Unix(-1, 0)}, {Time: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)}},
		"Position": {{Position: &Position{90.1, 0, nil}}, {Position: &Position{0, math.NaN(), nil}}, {Position: &Position{0, 0, new(math.Inf(1))}}},
	} {
		for _, l := range all {
			if field, reason := Check(l); field != want {
				t.Errorf("%v: %q %s", l, field, reason)
			}
		}
	}
}

func TestParseTime(t *testing.T) {
	for text, valid := range map[string]bool{
		"2026-06-21T10:30:00Z": true, "2026-06-21 10:30:00 UTC": true, "2026-06-21t12:30+02:00": true, " 2026-06-21 05:30:00.0 -0500\n": true,
		"2026-06-21 10:30:00": false, "2026-06-21 10:30 CST": false, "2026-06-31T10:30Z": false, "06/21/26": false, "": false,
	} {
		if got, err := ParseTime(text); (err == nil) != valid || valid && !got.Equal(example.Time) {
			t.Errorf("%q is %v, %v", text, got, err)
		}
	}
}

func TestCaptionsArriveSafeToPrint(t *testing.T) {
	for sent, want := range map[string]string{
		"a\x1b[2Jb\u009b\x00":         "a?[2Jb??",
		"two\nlines\u2028\r\n":        "two lines",
		"\ufeffabc\u202egnp\u2066.":   "abcgnp.",
		"\xff\xc3(":                   "?(",
		"می\u200cروم 👩\u200d🚀 <b>&\"": "می\u200cروم 👩\u200d🚀 <b>&\"",
	} {
		if got := Unmarshal(AppendField(nil, captionTag, []byte(sent))).Caption; got != want {
			t.Errorf("%q arrives as %q", sent, got)
		}
	}
}

func TestBadFieldsSpareTheOthers(t *testing.T) {
	data := AppendField(nil, 99, []byte("from a later version"))
	data = AppendField(data, numberTag, varints(1<<32+5))
	data = AppendField(data, positionTag, varints(91e5, 0))
	data = AppendField(data, captionTag, []byte("kept"))
	data = append(data, timeTag, 5, 1)
	if got := Unmarshal(data); got != (Labels{Caption: "kept"}) {
		t.Error(got)
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(Marshal(example))
	f.Fuzz(func(t *testing.T, data []byte) {
		l := Unmarshal(data)
		unsafe := func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) }
		if _, err := json.Marshal(l); err != nil || !utf8.ValidString(l.Caption) || strings.ContainsFunc(l.Caption, unsafe) {
			t.Fatalf("%x is read as %q (%v)", data, l, err)
		}
		if again := Marshal(l); len(again) > len(data) || !bytes.Equal(Marshal(Unmarshal(again)), again) || Unmarshal(again).String() != l.String() {
			t.Fatalf("%x is read as %v, and written as %x", data, l, again)
		}
	})
}
