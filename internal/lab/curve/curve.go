// Package curve reads published or outside results from a table, as spreadsheets save it.
//
// The header is the first line that, split at commas, semicolons or tabs, has the columns scheme and psnr.
// It must have the level's too, and may have the rate's. Case, punctuation and units do not count in
// a column's name, and other columns are ignored. A row with no PSNR is no point.
package curve

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// Limits keep a plot legible, and a report's stored trials readable.
const (
	MaxBytes                      = 1 << 20
	maxPoints, maxName, maxHeader = 2000, 80, 100
)

// A Point is one imported figure.
type Point struct {
	File   string  `json:"file"`
	Scheme string  `json:"scheme"`
	Level  float64 `json:"level"`
	// Rate is a ratio on a channel of symbols, and else in bpp. It is 0 if the table has none.
	Rate float64 `json:"rate,omitempty"`
	PSNR float64 `json:"psnr"`
}

// Update returns the given points after the stored ones that are of other files and other schemes.
func Update(stored, given []Point) ([]Point, error) {
	all := append(slices.DeleteFunc(slices.Clone(stored), func(old Point) bool {
		return slices.ContainsFunc(given, func(p Point) bool { return p.File == old.File || p.Scheme == old.Scheme })
	}), given...)
	if len(all) > maxPoints {
		return nil, errTooMany
	}
	return all, nil
}

var errTooMany = fmt.Errorf("a report takes up to %d imported points", maxPoints)

// Append adds the points of a file, which are at values of that level. Errors name the line.
func Append(points []Point, file string, data []byte, level *catalog.Parameter) ([]Point, error) {
	t, err := open(data, level)
	if err != nil {
		return nil, err
	}
	for found := false; ; {
		record, err := t.Read()
		switch {
		case err == io.EOF && !found:
			return nil, errors.New("no row below the header has a PSNR")
		case err == io.EOF:
			return points, nil
		case err != nil:
			return nil, err
		case t.isNoPoint(record):
			continue
		}
		p, err := t.point(record)
		p.File, found = chart.Printable(file), true
		if err == nil {
			points, err = add(points, p, t.rate)
		}
		if line, _ := t.FieldPos(0); err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func add(points []Point, p Point, rateColumn string) ([]Point, error) {
	i := slices.IndexFunc(points, func(q Point) bool { return q.Scheme == p.Scheme && q.Level == p.Level && q.Rate == p.Rate })
	switch {
	case i >= 0 && points[i].PSNR != p.PSNR:
		return nil, fmt.Errorf("%s has both %g and %g dB at %g; give them two names, or a column %s", p.Scheme, points[i].PSNR, p.PSNR, p.Level, rateColumn)
	case i >= 0:
		return points, nil
	case len(points) == maxPoints:
		return nil, errTooMany
	}
	return append(points, p), nil
}

// A table is a file whose header has been read.
type table struct {
	*csv.Reader
	header, columns []string // as written, and by columnName
	level           *catalog.Parameter
	rate            string // the column's name
}

func open(data []byte, level *catalog.Parameter) (*table, error) {
	data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data) // which replaces what it cannot read
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("this is not text; save it as CSV in UTF-8")
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "").Replace(norm.NFC.String(string(data)))
	t := &table{level: level, rate: "bpp"}
	if level.Symbols {
		t.rate = "ratio"
	}
	for _, separator := range ",;\t" {
		t.Reader = csv.NewReader(strings.NewReader(text))
		t.Comma, t.FieldsPerRecord, t.TrimLeadingSpace = separator, -1, separator != '\t'
		for range maxHeader {
			t.header, _ = t.Read() // a title may be any text
			t.columns = nil
			for _, name := range t.header {
				t.columns = append(t.columns, columnName(name))
			}
			if slices.Contains(t.columns, "scheme") && slices.Contains(t.columns, "psnr") {
				return t, t.checkHeader()
			}
		}
	}
	return nil, fmt.Errorf("it needs a header with the columns scheme, %s and psnr, and then a row for each point", level.Flag)
}

var unitOrPunctuation = regexp.MustCompile(`[(\[].*|[\pZ\s_/,-]+(in )?db[\pZ\s]*$|[^\pL\pN]`)

func columnName(text string) string {
	return unitOrPunctuation.ReplaceAllString(strings.ToLower(text), "")
}

func (t *table) checkHeader() error {
	if !slices.Contains(t.columns, t.level.Flag) {
		return fmt.Errorf("it has no column %s, which is the level of this comparison", t.level.Flag)
	}
	for _, name := range []string{"scheme", "psnr", t.level.Flag, t.rate} {
		if slices.Contains(t.columns[slices.Index(t.columns, name)+1:], name) {
			return fmt.Errorf("it has two columns %s; give each point a row of its own", name)
		}
	}
	return nil
}

func (t *table) field(record []string, column string) string {
	if i := slices.Index(t.columns, column); i >= 0 && i < len(record) {
		return strings.Join(strings.Fields(record[i]), " ")
	}
	return ""
}

// isNoPoint takes no short row for one, since that may have another separator.
func (t *table) isNoPoint(record []string) bool {
	noPSNR := len(record) >= len(t.header) && slices.Contains([]string{"", "-", "–", "—", "n/a", "na", "#n/a", "nan"}, strings.ToLower(t.field(record, "psnr")))
	return noPSNR || strings.TrimSpace(strings.Join(record, "")) == "" || slices.Equal(record, t.header)
}

func (t *table) point(record []string) (p Point, err error) {
	if len(record) > len(t.header) && strings.TrimSpace(strings.Join(record[len(t.header):], "")) != "" {
		return p, fmt.Errorf("it has %d fields, and the header %d; put quotes around one that holds a %q", len(record), len(t.header), t.Comma)
	}
	if !utf8.ValidString(t.field(record, "scheme")) {
		return p, errors.New(`the scheme's name is in an unknown encoding; save the table as "CSV UTF-8"`)
	}
	p.Scheme = chart.Printable(t.field(record, "scheme"))
	if p.Scheme == "" || utf8.RuneCountInString(p.Scheme) > maxName {
		return p, fmt.Errorf("each row needs the name of its scheme, of up to %d characters", maxName)
	}
	if slices.Contains([]string{"total", "sum", "mean", "average"}, columnName(p.Scheme)) {
		return p, fmt.Errorf("%q looks like a summary of other rows; remove it, or name its scheme", p.Scheme)
	}
	var errLevel, errPSNR, errRate error
	p.Level, errLevel = t.number(record, t.level.Flag, t.level.Scale.Least, t.level.Scale.Most)
	p.PSNR, errPSNR = t.number(record, "psnr", 0, 200)
	if t.field(record, t.rate) != "" {
		p.Rate, errRate = t.number(record, t.rate, 1e-6, 1000)
	}
	return p, cmp.Or(errLevel, errPSNR, errRate)
}

var (
	spelling = strings.NewReplacer("−", "-", "–", "-", ",", ".", " ", "", "db", "", "bpp", "")
	// Only the user's own level can be so large.
	maybeThousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
)

// number reads 0.5, 0,5, 5E-1, 1/2 and 50 %, with or without its unit.
func (t *table) number(record []string, column string, least, most float64) (float64, error) {
	field := t.field(record, column)
	if column == catalog.OutsideLevel && maybeThousands.MatchString(field) {
		return 0, fmt.Errorf("%s is %q, whose comma may mark decimals or thousands; write a point, or nothing", column, field)
	}
	text, percent := strings.CutSuffix(spelling.Replace(strings.ToLower(field)), "%")
	above, below, isFraction := strings.Cut(text, "/")
	value, err := strconv.ParseFloat(above, 64)
	if isFraction && err == nil {
		var divisor float64
		divisor, err = strconv.ParseFloat(below, 64)
		value /= divisor
	}
	if percent || strings.Contains(t.field(t.header, column), "%") {
		value = math.Round(value*1e12) / 1e14 // so that 0.7 % is what "0.007" reads as
	}
	if err != nil || !(value >= least && value <= most) {
		return 0, fmt.Errorf("%s is %.40q; it must be a number from %g to %g", column, field, least, most)
	}
	return value + 0, nil // which makes 0 of −0
}
