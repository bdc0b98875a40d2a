package codedesign

import (
	"slices"
	"strings"
	"testing"
)

// sameTables all hold the pmf 0.5, 0.3, 0.2, with these names.
var sameTables = map[string]string{
	"2024 survey\n\nA 50\nB 30\nC 20":                                    "A B C",
	"Survey 2024\n\nA 50\nB 30\nC 20":                                    "A B C",
	"Weather report,\n,\nrain,5\nsun,3\nsnow,2":                          "rain sun snow",
	"Weather report\nrain,5\nsun,3\nsnow,2":                              "rain sun snow",
	"Weather,Days\nrain,5\nsun,3\nsnow,2":                                "rain sun snow",
	"Zeichen;Wert\nA;5\nB;3\nC;2":                                        "A B C",
	"level,count\n-,-\n1,5\n2,3\n3,2":                                    "1 2 3",
	"My source\nA,B,C\n5,3,2":                                            "A B C",
	"1\t50\n2\t30\n3\t20\n":                                              "1 2 3",
	"0 5\r1 3\r2 2":                                                      "0 1 2",
	"1,50\n2,30\n3,20":                                                   "1 2 3",
	"-1,0.5\n0,0.3\n1,0.2":                                               "-1 0 1",
	"10;0,5\n20;0,3\n40;0,2":                                             "10 20 40",
	"value,count\n7,5\n3,3\n9,2":                                         "7 3 9",
	"count,value\n5,7\n3,3\n2,9":                                         "7 3 9",
	"n,p\n7,.5\n3,.3\n9,.2":                                              "7 3 9",
	"A,0.5\nB,0.3\nC,0.2":                                                "A B C",
	"A 0,5\nB 0,3\nC 0,2":                                                "A B C",
	"A;50 %\nB;30 %\nC;20 %\nTotal;100 %":                                "A B C",
	"A, 1/2\nB, 3/10\nC, 1 / 5":                                          "A B C",
	"     50 A\n     30 B\n     20 C":                                    "A B C",
	"A,B,C\n5,3,2":                                                       "A B C",
	"x\t1\t2\t3\np\t.5\t.3\t.2":                                          "1 2 3",
	"id,symbol,count\n1,A,5\n2,B,3\n3,C,2":                               "A B C",
	"| x | p |\n|---|---|\n| A | .5 |\n| B | .3 |\n| C | .2":             "A B C",
	"sep=;\nTable 1;\n;\nx;p\nA;0,5\nB;0,3\n;\nC;0,2":                    "A B C",
	"# in 2026\nA 5 # most\n// rare\nB 3\nC 2":                           "A B C",
	"\",\",\"0,5\"\n\" \",\"0,3\"\n#,\"0,2\"":                            ", space #",
	"light rain,5\nsun,3\n3,2":                                           "light rain sun 3",
	"Weather\nA = 5\nB = 3\nC = 2":                                       "A B C",
	"A=5, #=3, C=2":                                                      "A # C",
	"{\n\"A\": 5,\n\"B\": 3,\n\"C\": 2\n}":                               "A B C",
	"My source\ncount\n5\n3\n2":                                          "a1 a2 a3",
	"p\n0,5\n0,3\n0,2":                                                   "a1 a2 a3",
	"My source\n0.5, 0.3, 0.2":                                           "a1 a2 a3",
	"0.5 0.3\n0.2":                                                       "a1 a2 a3",
	"```\nA,５\nB,3\nC,2\n```":                                            "A B C",
	"Table 1\n1 5\n2 3\n3 2\nTotal 10":                                   "1 2 3",
	"2024 survey\nA,50\nB,30\nC,20":                                      "A B C",
	"2024 survey\n1\t50\n2\t30\n3\t20":                                   "1 2 3",
	"Survey, 2024\nx,count\nA,5\nB,3\nC,2":                               "A B C",
	"the 2000\nof 1200\na 800":                                           "the of a",
	"count,level\npcs,mV\n5,1\n3,2\n2,3":                                 "1 2 3",
	"x,p\n-,%\nA,50\nB,30\nC,20":                                         "A B C",
	"x,rate\n,1/s\nA,5\nB,3\nC,2":                                        "A B C",
	"Counts, by day\nx,count\nA,5\nB,3\nC,2":                             "A B C",
	"x,count\nA,\"1,500\"\nB,900\nC,600":                                 "A B C",
	"A;1 500\nB;900\nC;600":                                              "A B C",
	"A;1.500.000\nB;900.000\nC;600.000":                                  "A B C",
	"A\t1,500.0\nB\t900.0\nC\t600.0":                                     "A B C",
	"x,Cumulative probability,Probability\nA,.5,.5\nB,.8,.3\nC,1,.2":     "A B C",
	"x,Frequency rank,Count\nA,1,5\nB,2,3\nC,3,2":                        "A B C",
	"x,Hamming weight,p\nA,1,.5\nB,1,.3\nC,2,.2":                         "A B C",
	"x  Cumulative count  Count\nA  5  5\nB  8  3\nC  10  2":             "A B C",
	"x,F(x),f(x)\n1,.5,.5\n2,.8,.3\n3,1,.2":                              "1 2 3",
	"x,p_i,l_i,Codeword\nA,.5,1,0\nB,.3,2,10\nC,.2,2,11":                 "A B C",
	"x,count,%\nA,5,50\nB,3,30\nC,2,20":                                  "A B C",
	"#,symbol,count\n1,A,5\n2,#,3\n3,C,2":                                "A # C",
	"Probability,Length\n.5,1\n.3,2\n.2,2":                               "a1 a2 a3",
	"Symbol\te\tf\tp\nLength\t1\t2\t2\nCount\t5\t3\t2":                   "e f p",
	"x e f p\np .5 .3 .2":                                                "e f p",
	"n,p,l\nf,5,1\np,3,2\nn,2,2":                                         "f p n",
	"1.0\t5.0\n2.0\t3.0\n3.0\t2.0":                                       "1.0 2.0 3.0",
	"x,count,note\n1,5,ok\n2,3,ok\n3,2,ok":                               "1 2 3",
	"f 5\np 3\nn 2":                                                      "f p n",
	"x,p\nA,.5\nB,.3\nC,.2\nTotal probability,1\nEntropy,1.49":           "A B C",
	"A .5\nB .3\nC .2\nEntropy 1.49\nMean length 1.5":                    "A B C",
	"A = .5\nB = .3\nC = .2\nH(X) = 1.49":                                "A B C",
	"x,count\nA,5\nB,3\nC,2\n,10":                                        "A B C",
	"A 5, B 3\nC 2":                                                      "A B C",
	"0 0.5, 1 0.3, 2 0.2":                                                "0 1 2",
	"' ' 5\n'#' 3\n\"#x\" 2":                                             "space # #x",
	"A ½\nB 3/10\nC 5^-1":                                                "A B C",
	"  symbol  count\n0      A      5\n1      B      3\n2      C      2": "A B C",
	",symbol,count\n0,A,5\n1,B,3\n2,C,2":                                 "A B C",
	"A    5\nB    3\nC    2\nName: count, dtype: int64":                  "A B C",
	",,\n,x,count\n,A,5\n,B,3\n,C,2":                                     "A B C",
	"| **x** | **Count** | l |\n|:-:|--:|--|\n| `A` | 5 | 1 |\n| B | 3 | 2 |\n| C | 2 | 2 |\n| **Total** | **10** | |":                  "A B C",
	"\\begin{tabular}{c|c}\n$x$ & $p(x)$ \\\\ \\hline\n$a_1$ & $\\frac{1}{2}$ \\\\\n$a_2$ & 0.3 \\\\\n$a_3$ & $5^{-1}$\n\\end{tabular}": "a_1 a_2 a_3",
	"5,3,2 # counts": "a1 a2 a3",
}

func TestTablesAsPeopleTypeThem(t *testing.T) {
	for text, names := range sameTables {
		source, _, err := ParseSource(text, "")
		if err != nil || !slices.EqualFunc(source.Probs, []float64{0.5, 0.3, 0.2}, closeTo) || strings.Join(source.Names, " ") != names {
			t.Errorf("%q: got %+v, %v", text, source, err)
		}
	}
}

var badTables = map[string]string{
	"10,5,7\n20,3,8":                      "or weights alone",
	"10 40 1 0\n20 24 2 1":                "or weights alone",
	"5,A,1\n3,B,2":                        "column 1 or column 3",
	"Symbol,a,b,c\nCount,5,3,":            "choose with --column",
	"A,\nB,1\nC,1":                        `line 1, "A,", has no number`,
	"A\nB 1\nC 1":                         `line 1, "A", has no number`,
	"rain,many\nsun,1":                    `line 1, "rain,many", is not a number`,
	"A,lots\nB,1\nC,1":                    `line 1, "A,lots", has no number`,
	"rain,\nsun,25\nsnow,12":              `line 1, "rain,", has no number`,
	"rain,about 40\nsun,25\nsnow,12":      `line 1, "rain,about 40", has no number`,
	"x,p\nA,\nB,1\nC,2":                   `line 2, "A,", has no number`,
	"x,p\nA,about 5\nB,1\nC,2":            `line 2, "A,about 5", has no number`,
	"x,count\nf,lots\nB,1\nC,2":           `line 2, "f,lots", has no number`,
	"A,1\nB,1\n\nC":                       `line 4, "C", has no weight`,
	"A 5\nB 3\n\nFrom a book":             "put // before a note",
	"2024\nA;5\nB;3\nC;2":                 "put // before a title",
	"2024 survey\n50\n30\n20":             "may be a title",
	"x,p\n-,1\nA,.5\nB,.3\nC,.2":          "units or a symbol",
	"x,count\n[mV],1\nA,5\nB,3":           "units or a symbol",
	"1\t\n2\t\n3\t":                       "or weights alone",
	"1,\n2,\n3,":                          "or weights alone",
	"symbol,count":                        "no weights",
	"10 20\n30 45":                        "a symbol and its weight, or weights alone",
	"1,5\n2,3\n3,2":                       "one number or two",
	"A 1,5\nB 2,3":                        "one number or two",
	"A;1,500\nB;300":                      "thousands separator",
	"A;1.500\nB;300":                      "thousands separator",
	"A,0,5\nB,0,5":                        "one name and one weight",
	"x,p\nA,0,5\nB,0,5":                   "more cells than the first line",
	"1 5 7\n2 3 8\n3 2 9":                 "one name and one weight",
	"1\t50\n2\n3\t20":                     `line 2, "2", has no weight`,
	"x,p\nA,n/a\nB,1\nC,2":                `line 2, "A,n/a", is not a number`,
	"A,0.5x\nB,0.5":                       `line 1, "A,0.5x", is not a number`,
	"A,1\n\nB,1\nA,2":                     `line 4, "A,2", repeats a name`,
	"A,1\nB,1\nC,many":                    "is not a number",
	"Survey 2024\nA 5\nB 3":               "may be a title",
	"2024 survey\n5 A\n3 B":               "may be a title",
	"1 500\n900\n600":                     "thousands separator",
	"1.500.000 900":                       "thousands separators",
	"# 8\na 4\nb 2":                       "a comment or the symbol #",
	"x\tf\tx\tf\nA\t1\tC\t1\nB\t1\tD\t1":  `column 2 "f" or column 4 "f"`,
	"x,weight,count\nA,70,1\nB,80,5":      `column 2 "weight" or column 3 "count"`,
	"x,Cumulative probability\nA,.5\nB,1": "holds them, give --column 2",
	"x,count\nA,5\nB,3\nEntropy,0.95":     "a symbol or a summary",
	"x,p\nA,.5\nB,.5\nH,1":                "a symbol or a summary",
	"x,count\n-,1\nA,5\nB,3":              "units or a symbol",
	"level,count\nmV,1\n10,5\n20,3":       "units or a symbol",
	"A,5\nB,3\nSum,8\nH,0.95":             "a symbol or a summary",
	"x,count,length\nA,,1\nB,,2":          "has no weight",
	"# nothing\n# but notes.":             "list is empty",
}

func TestDoubtfulTablesAreRefusedWithTheCause(t *testing.T) {
	for text, want := range badTables {
		if source, _, err := ParseSource(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %+v, %v; want %q", text, source, err, want)
		}
	}
}

func TestAnInferredLayoutGetsANotice(t *testing.T) {
	for text, want := range map[string]string{
		"Weather\nA,1\nB,2":             `line 1, "Weather", is taken for a title`,
		"1 50\n2 30":                    "table of 2 symbols",
		"x,count,share\nA,1,.5\nB,1,.5": `column 2 "count", not column 3 "share"`,
		"A,1\nB,1\nTotal,2":             `line 3, "Total,2", is taken for a summary`,
	} {
		if _, notice, _ := ParseSource(text, ""); !strings.Contains(strings.Join(notice, "; "), want) {
			t.Errorf("%q: got %q, want %q", text, notice, want)
		}
	}
	if source := mustParse(t, "0.1 0.2\n0.3 0.4"); len(source.Probs) != 4 {
		t.Errorf("got %+v", source)
	}
}

func TestColumnChoosesTheWeights(t *testing.T) {
	for text, column := range map[string]string{
		"s,days\nr,3\nt,1":                   "2",
		"10 3\n30 1":                         "2",
		"x,then,now\nA,1,3\nB,1,1":           "Now",
		"x,count,rank\nA,1,3\nB,1,1":         "3",
		"x A B\nthen 1 1\nnow 3 1\nsoon 2 2": "now",
	} {
		if source, _, err := ParseSource(text, column); err != nil || !slices.Equal(source.Probs, []float64{0.75, 0.25}) {
			t.Errorf("%q: got %+v, %v", text, source, err)
		}
		if _, _, err := ParseSource(text, "9"); err == nil {
			t.Errorf("%q has no ninth column", text)
		}
	}
}
