package label

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

const (
	unsigned = `\d+(?:\.\d+)?`
	// marked is degrees, with minutes and seconds if each has its mark. spaced needs no marks, but a hemisphere to end it.
	marked = unsigned + `(?: ?°(?: ?` + unsigned + ` ?'(?: ?` + unsigned + ` ?")?)?)?`
	spaced = `\d+(?:° ?| |:)` + unsigned + `(?:(?:' ?| |:)` + unsigned + `)?`
	angle  = `(?:\d+° ?\d+\.\d+|` + marked + `|` + spaced + `)`
	gap    = `(?: ?[,;/] ?| )`
	height = `(?:(?P<gap2>` + gap + `)(?P<altitude>[+-]?` + unsigned + `) ?(?P<unit>M|FT)?)?$`
)

// positionForms have two angles, with signs, or with hemispheres after or before them.
var positionForms = sync.OnceValue(func() []*regexp.Regexp {
	return []*regexp.Regexp{
		regexp.MustCompile(`^(?P<side1>[+-]?)(?P<angle1>` + marked + `)(?P<gap1>` + gap + `)(?P<side2>[+-]?)(?P<angle2>` + marked + `)` + height),
		regexp.MustCompile(`^(?P<angle1>` + angle + `)[ ,]?(?P<side1>[NSEW])` + gap + `?(?P<angle2>` + angle + `)[ ,]?(?P<side2>[NSEW])` + height),
		regexp.MustCompile(`^(?P<leading>(?P<side1>[NSEW])) ?(?P<angle1>` + angle + `)` + gap + `?(?P<side2>[NSEW]) ?(?P<angle2>` + angle + `)` + height),
	}
})

// typography is what maps, encyclopaedias and word processors make of the marks.
var typography = strings.NewReplacer("−", "-", "–", "-", "º", "°", "˚", "°", "′′", `"`, "''", `"`, "″", `"`, "”", `"`, "′", "'", "’", "'")

// ParsePosition reads a latitude, a longitude and perhaps an altitude, in metres or in ft, as people type and paste them:
//
//	52.25,-1.5,24310    52.25N 1.5W 80000 ft    52°15'00"N 1°30'00"W    5215.00N/00130.00W    52,25; -1,5
func ParsePosition(text string) (Position, error) {
	text = strings.Join(strings.Fields(strings.ToUpper(typography.Replace(printable(text)))), " ")
	text = strings.Trim(strings.TrimPrefix(text, "GEO:"), "()[] ")
	if strings.Contains(text, ";") && !strings.Contains(text, ".") {
		text = strings.ReplaceAll(text, ",", ".")
	}
	for _, form := range positionForms() {
		if match := form.FindStringSubmatch(text); match != nil {
			return positionOf(func(name string) string {
				if i := form.SubexpIndex(name); i >= 0 {
					return match[i]
				}
				return ""
			})
		}
	}
	return Position{}, errors.New(`it must be like 52.25,-1.5,24310 or 52°15'N 1°30'W, with decimal points and no separator of thousands`)
}

// positionOf takes the parts of a match.
func positionOf(part func(name string) string) (p Position, err error) {
	first, second := part("side1"), part("side2")
	if p.Latitude, err = parseAngle(part("angle1"), first); err != nil {
		return p, err
	}
	if p.Longitude, err = parseAngle(part("angle2"), second); err != nil {
		return p, err
	}
	if isEastWest(first) {
		p.Latitude, p.Longitude = p.Longitude, p.Latitude
	}
	if part("altitude") != "" {
		altitude, _ := strconv.ParseFloat(part("altitude"), 64)
		if part("unit") == "FT" {
			altitude *= 0.3048
		}
		p.Altitude = &altitude
	}
	bare := part("altitude") != "" && part("unit") == ""
	whole := !strings.ContainsAny(part("angle1")+part("angle2"), ".°")
	switch lettered := part("gap1") == ""; {
	case lettered && isEastWest(first) == isEastWest(second):
		return p, errors.New("it needs one of N and S, and one of E and W")
	case bare && whole && !lettered && part("gap1") != part("gap2"): // 52,25 13
		return p, errors.New("its comma may be a decimal one; write decimal points, like 52.25,-1.5")
	case bare && part("gap2") == " " && part("leading") != "" && !strings.Contains(part("angle2"), "."): // N52 15 W1 30
		return p, errors.New("its last number may be minutes or metres; give it its mark or its unit")
	}
	return p, p.check()
}

func isEastWest(side string) bool { return side == "E" || side == "W" }

func parseAngle(text, side string) (degrees float64, err error) {
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(`°'": `, r) })
	// NMEA and APRS join degrees and minutes, as ddmm.mm and dddmm.mm.
	if digits := map[string]int{"N": 2, "S": 2, "E": 3, "W": 3}[side]; digits > 0 && len(parts) == 1 && strings.Index(text, ".") == digits+2 {
		parts = []string{parts[0][:digits], parts[0][digits:]}
	}
	for i, part := range parts {
		number, _ := strconv.ParseFloat(part, 64) // too many digits are an infinity, which is out of range
		if i > 0 && (number >= 60 || strings.Contains(parts[i-1], ".")) {
			return 0, errors.New("minutes and seconds must be below 60, and only the last part may have a fraction")
		}
		degrees += number / math.Pow(60, float64(i))
	}
	if side == "-" || side == "S" || side == "W" {
		degrees = -degrees
	}
	return degrees, nil
}
