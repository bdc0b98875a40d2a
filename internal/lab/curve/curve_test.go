package curve

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"golang.org/x/text/encoding/unicode"
)

const clean = "scheme,snr,ratio,psnr\n\"Café, net\",-2.5,1/16,24.5\nB,10,,33\n"

func TestATableIsReadAsSpreadsheetsSaveIt(t *testing.T) {
	want := []Point{{"f", "Café, net", -2.5, 0.0625, 24.5}, {"f", "B", 10, 0, 33}}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("scheme\tsnr\tratio\tpsnr\r\nCafé, net\t-2.5\t0.0625\t24.5\r\nB\t10\t\t33\r\n")
	for _, text := range []string{
		clean, utf16, "\ufeff" + clean, clean + clean,
		strings.ReplaceAll(clean, "\n", "\r"), "Caf\xe9 in the title\n" + clean,
		"sep=;\nThe \"title\";;;\n\nScheme;SNR (dB);Ratio;PSNR [dB]\nCafé, net;−2,5;0,0625;24,500\n;;;\nB;10;;33\nC;10;;\n",
		"PSNR_dB, note, SCHEME, SNR in dB, ratio\n\"24,5 dB\", x, \"Café, net\", -2.5E0, 1 / 16,,\n33,, B ,+10,\n",
	} {
		if got, err := Append(nil, "f", []byte(text), catalog.SNR); !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"scheme,BER (%),psnr\nA,0.7,9", "scheme;ber;psnr\nA;0,7 %;9", "scheme;ber;psnr\nA;7,00E-03;9"} {
		if got, err := Append(nil, "f", []byte(text), catalog.BER); err != nil || got[0].Level != 0.007 {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	if _, err := Append(nil, "f", []byte("scheme,Eb/N0 / dB,psnr\nA,3,9"), catalog.EbN0); err != nil {
		t.Error(err)
	}
}

func TestWhatHasTwoReadingsIsRefusedWithItsCause(t *testing.T) {
	const header = "scheme,level,psnr\n"
	for text, want := range map[string]string{
		"A,1,30":                            "needs a header",
		"scheme,ber,psnr\nA,0,30":           "no column level",
		"scheme,level,psnr,PSNR\nA,1,2,3":   "two columns psnr",
		header:                              "no row",
		header + "A,1,30,5":                 "line 2: it has 4 fields",
		header + "A,1,30\nB;1;30":           `line 3: level is ""`,
		header + "A,1,30\n,2,31":            "line 3: each row needs the name",
		header + "A,1,30\nA,1,31":           "both 30 and 31 dB",
		header + "A,1,30\nTotal,1,30":       "summary",
		header + "A,\"1,000\",30":           "decimals or thousands",
		header + "A,1/0,30":                 `level is "1/0"`,
		header + "A,1,-3":                   "from 0 to 200",
		header + "\"A,1,30\nB,1,30":         "line 2",
		"s\x00c\x00":                        "not text",
		"scheme,level,psnr\nCaf\xe9,1,20\n": "CSV UTF-8",
	} {
		if _, err := Append(nil, "f", []byte(text), catalog.OutsideBits); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestAFileReplacesItsOwnPointsAndThoseOfItsSchemes(t *testing.T) {
	stored := []Point{{File: "a", Scheme: "typo"}, {File: "b", Scheme: "B"}, {File: "c", Scheme: "A"}}
	given := []Point{{File: "a", Scheme: "A"}}
	if got, _ := Update(stored, given); !slices.Equal(got, []Point{stored[1], given[0]}) {
		t.Errorf("got %v", got)
	}
	if _, err := Update(make([]Point, maxPoints), given); err == nil {
		t.Error("there is no limit")
	}
}

func FuzzAppend(f *testing.F) {
	f.Add([]byte(clean))
	f.Fuzz(func(t *testing.T, data []byte) {
		points, err := Append(nil, "f", data, catalog.SNR)
		if _, errJSON := json.Marshal(points); errJSON != nil || (err == nil) != (len(points) > 0) {
			t.Errorf("got %v, %v", points, err)
		}
	})
}
