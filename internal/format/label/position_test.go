package label

import (
	"strings"
	"testing"
)

var typedPositions = map[string][]string{
	"52.25,-1.5": {
		"52.25,-1.5", " 52.25, -1.5\r\n", "+52.25 -1.5", "52.25\t-1.5", "(52.25, −1.5)", "geo:52.25,-1.5", "52,25; -1,5",
		"52.25°, -1.5°", "52.25N 1.5W", "52.25° n, 1.5° w", "1.5W 52.25N", "N52.25 W1.5", "N 52° 15.000 W 001° 30.000",
		`52°15'00.0"N 1°30'00.0"W`, "\u200e52°15′N\u00a01°30′W\ufeff", "52º15’00”N,1º30'00''W", "52 15 N 1 30 W", "52:15:00N 1:30:00W",
		"52°15', -1°30'", "5215.00N/00130.00W", "5215.0000,N,00130.0000,W", "52.250001,-1.499999",
	},
	"52.25,-1.5, 24384 m": {
		"52.25,-1.5,24384", "52.25 -1.5 24384.2", "52.25,-1.5, 24384 m", "52.25N 1.5W 80000 ft", "52,25;-1,5;24384", "N52.25 W1.5 24384",
		"N52 15 W1 30, 24384",
	},
	"-0.25,0, -30 m": {"-0°15',0,-30", "0015.00S 00000.00E -30m"},
	"52,13, 100 m":   {"52,13,100", "52 13 100", "52,13, 100 m", "N52 E13 100m", "N52 E13, 100"},
}

func TestPositionsAsPeopleTypeThem(t *testing.T) {
	for want, all := range typedPositions {
		for _, text := range all {
			p, err := ParsePosition(text)
			if got := Unmarshal(Marshal(Labels{Position: &p})).Position; err != nil || got.String() != want {
				t.Errorf("%q is %v, %v", text, p, err)
			}
		}
	}
}

func TestAmbiguousPositionsAreRefused(t *testing.T) {
	for cause, all := range map[string][]string{
		"must be like":      {"", "52.25", "52,25,-1,5", "52,25 -1,5", "52.25,-1.5,24,310", "-52.25S 1.5W", "52.25N -1.5", "NaN,1", "1e1,2", "IO92fg", "52.25,-1.5,24km"},
		"decimal one":       {"52,25 13", "52 13,4", "52,25, 13"},
		"one of N and S":    {"52N 1S", "E52 W1"},
		"below 60":          {"52°60'N 1W", "52.5°15'N 1W", "5275.00N 00130.00W"},
		"the latitude":      {"151.2,-33.9", "90°01'N 0E", "5215N 130W"},
		"the longitude":     {"0,180.1", "0,359"},
		"the altitude":      {"0,0,-30000", "0,0," + strings.Repeat("9", 400)},
		"minutes or metres": {"N52 W1 30", "N52 15 W1 30"},
	} {
		for _, text := range all {
			if p, err := ParsePosition(text); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%q is %v, %v", text, p, err)
			}
		}
	}
}

func FuzzParsePosition(f *testing.F) {
	for _, all := range typedPositions {
		for _, text := range all {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ParsePosition(text)
		if err != nil {
			return
		}
		if again, err := ParsePosition(p.String()); err != nil || again.String() != p.String() {
			t.Errorf("%q is %v, and that is %v, %v", text, p, again, err)
		}
	})
}
