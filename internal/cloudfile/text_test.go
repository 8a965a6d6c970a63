package cloudfile

import (
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	cleanRows = "1.5,-2.25,3\n4,5.5,-6\n"
	cleanText = "x,y,z\n" + cleanRows
)

func encoded(e encoding.Encoding, text string) string {
	s, _ := e.NewEncoder().String(text)
	return s
}

// savedTexts all hold twoPoints, and need no note.
var savedTexts = map[string]string{
	"clean":                  cleanText,
	"no header":              cleanRows,
	"no last line end":       "x,y,z\n1.5,-2.25,3\n4,5.5,-6",
	"CR LF":                  strings.ReplaceAll(cleanText, "\n", "\r\n"),
	"CR":                     strings.ReplaceAll(cleanText, "\n", "\r"),
	"CR CR LF":               strings.ReplaceAll(cleanText, "\n", "\r\r\n"),
	"Ctrl-Z":                 cleanText + "\x1a",
	"byte-order mark":        "\uFEFF" + cleanRows,
	"UTF-16LE":               encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanText),
	"UTF-16BE":               encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanText),
	"UTF-16LE, no mark":      encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanText),
	"UTF-16BE, no mark":      encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanText),
	"UTF-32":                 encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), cleanText),
	"Windows-1251":           encoded(charmap.Windows1251, "Съёмка\nимя,x,y,z\nа,1.5,-2.25,3\nб,4,5.5,-6\n"),
	"tabs":                   strings.ReplaceAll(cleanText, ",", "\t"),
	"bars":                   strings.ReplaceAll(cleanText, ",", " | "),
	"aligned":                "   1.5  -2.25   3  \n     4    5.5  -6\n",
	"commas and blanks":      "1.5 , -2.25,\t3\n4 , 5.5,\t-6\n",
	"decimal commas":         "x;y;z\n1,5;-2,25;3\n4;5,5;-6\n",
	"decimal commas, blanks": "1,5 -2,25 3\n4 5,5 -6\n",
	"decimal commas, quotes": "x,y,z\n\"1,5\",\"-2,25\",3\n4,\"5,5\",-6\n",
	"Excel's separator line": "sep=;\nx;y;z\n1,5;-2,25;3\n4;5,5;-6\n",
	"order and case":         "Z,x,Y\n3,1.5,-2.25\n-6,4,5.5\n",
	"units":                  "Y [m],X (m),z_m\n-2.25,1.5,3\n5.5,4,-6\n",
	"units and blanks":       "y (m) x (m) z (m)\n-2.25 1.5 3\n5.5 4 -6\n",
	"prefixes":               "pos.y,pos.x,pos.z\n-2.25,1.5,3\n5.5,4,-6\n",
	"CloudCompare":           "//Y X Z R\n2\n-2.25 1.5 3 9\n5.5 4 -6 9\n",
	"header in a comment":    "# columns: y x z\n# made today\n-2.25,1.5,3\n5.5,4,-6\n",
	"comments":               "# 1 2 3\nx,y,z\n% a\n1.5,-2.25,3 # first\n// 7,8,9\n4,5.5,-6\n",
	"Markdown":               "```csv\n" + cleanText + "```\n",
	"a long label":           "x,y,z,n\n1.5,-2.25,3," + strings.Repeat("a", 2*headBytes) + "\n4,5.5,-6,b\n",
	"a long licence":         strings.Repeat("# words\n", 2000) + cleanText,
	"title":                  "Scan 3 of 24, room 12\n\n" + cleanText,
	"title of numbers":       "2024 10 05\n" + cleanText,
	"title, no header":       "Scan 3 of 24\n1.5 -2.25 3\n4 5.5 -6\n",
	"padded title":           "Survey,,\n,,\n" + cleanText,
	"empty rows":             "\nx,y,z\n\n1.5,-2.25,3\n,,\n  \n4,5.5,-6\n\n",
	"trailing separators":    "x,y,z\n1.5,-2.25,3,\n4,5.5,-6,,\n",
	"extra columns":          ",x,y,z,nx,label\n0,1.5,-2.25,3,1,\"a, \"\"b\"\"\"\n1,4,5.5,-6,0,\n",
	"numbers in a label":     "x,y,z,label\n1.5,-2.25,3,a 1 2 3 4 5\n4,5.5,-6,b 1 2 3 4 5\n",
	"line break in a cell":   "x,y,z,label\n1.5,-2.25,3,\"a\nb\"\n4,5.5,-6,5\" pipe\n",
	"joined files":           "\uFEFFx,y,z\n1.5,-2.25,3\n\uFEFFx,y,z\n4,5.5,-6\n",
	"spellings":              "+1.50,\u22122.25,3.\n4E0,.55e+1,-6\n",
}

func textSamples() []sample {
	samples := []sample{
		{name: "two columns", content: "1 2\n3 4\n", want: []float64{1, 2, 3, 4}},
		{name: "one point", content: "1,2", want: []float64{1, 2}},
		{name: "only a header", content: "x,y,z\n"},
		{name: "map coordinates", content: "289817.03 4320979.92\n", want: []float64{289817.03, 4320979.92}},
		{name: "missing values", content: "x,y,z\nnan,1,1\n1.5,-2.25,3\n1,,1\nNA,NA,NA\n1,-Inf,1\n4,5.5,-6\n", want: twoPoints, skipped: 4},
		{name: "grouped with blanks", content: "1 234,5\t2\u00a0345,5\n", want: []float64{1234.5, 2345.5}},
		{name: "grouped with points", content: "1.234,5;2.345.678\n", want: []float64{1234.5, 2345678}},
		{name: "grouped with commas", content: "\"1,234.5\",2.5\n", want: []float64{1234.5, 2.5}},
		{name: "grouped, then unclear", content: "1.234,5;1.000\n", want: []float64{1234.5, 1000}},
		{name: "spreadsheet errors", content: "x,y,z\n#DIV/0!,1,1\n#N/A,1,1\n1,#WERT!,1\n" + cleanRows, want: twoPoints, skipped: 3},
		{name: "four by name", content: "x,y,z,I\n1,2,3,4\n", columns: []string{"i", "z", "2", "X"}, want: []float64{4, 3, 2, 1}},
		{name: "accented name", content: encoded(charmap.Windows1252, "Länge;Höhe\n1;2\n"), columns: []string{"höhe", "länge"}, want: []float64{2, 1}},

		{name: "colours", content: "1.5 -2.25 3 9 9 9\n4 5.5 -6 9 9 9\n", want: twoPoints, note: "columns 1, 2, 3"},
		{name: "a taxi", content: "7,2008-02-02 13:48:19,116.4,39.8\n", want: []float64{116.4, 39.8}, note: "columns 3, 4"},
		{name: "fixes", content: "time,latitude,longitude,altitude\n1,50,7,200\n", want: []float64{7, 50}, note: `"longitude", "latitude"`},
		{name: "a survey", content: "Point,Northing,Easting,Elevation\n1,20,10,3\n", want: []float64{10, 20, 3}, note: `"Easting", "Northing", "Elevation"`},
		{name: "no z", content: "x,y,h\n1,2,3\n", want: []float64{1, 2}, note: `"x", "y" as`},
		{name: "other names", content: "a,b,c\n" + cleanRows, want: twoPoints, note: "no column is named x"},
		{name: "a row of units", content: "x,y,z\nm,m,m\n" + cleanRows, want: twoPoints, note: `line 2: skipped "m,m,m"`},
		{name: "damaged first row", content: "1.5e\n" + cleanRows, want: twoPoints, note: `line 1: skipped "1.5e"`},
		{name: "pandas' header", content: "0,1\n1.5,2\n", want: []float64{0, 1, 1.5, 2}, note: "line 1: took this as a point"},
		{name: "comma or thousands", content: "1,234;5,678\n", want: []float64{1.234, 5.678}, note: "decimal mark"},
		{name: "cut in a number", content: "1.25,2.25\n3.25,4.2", want: []float64{1.25, 2.25, 3.25, 4.2}, note: "line 2: the file may be cut short"},

		{name: "point or thousands", content: "1.234;5.678\n", want: []float64{1.234, 5.678}, note: "decimal mark"},
		{name: "a total", content: "n,x,y\na,1,2\nb,3,4\nTotal:,4,6\n", want: []float64{1, 2, 3, 4}, note: `line 4: skipped "Total:,4,6"`},
		{name: "labels like comments", content: "n,x,y\n#1,1,2\nb,3,4\n#3,5,6\n", want: []float64{3, 4}, note: `line 4: skipped "#3,5,6"`},
		{name: "a title like a row", content: "Room 12 2024\nx y z\n1.5 -2.25 3\n4 5.5 -6\n", want: twoPoints, note: `line 1: skipped "Room 12 2024"`},

		{name: "quoted comma or thousands", content: "\"1,200\",\"3,400\"\n", err: `line 1: the comma in "1,200" may be`},
		{name: "a word in a taxi's first row", content: "7,noon,about 1,2\n7,noon,3,4\n7,noon,5,6\n", err: `line 1: "about 1"`},
		{name: "empty", err: "the file is empty"},
		{name: "prose", content: "hello\nworld\n", err: `line 1: neither "hello"`},
		{name: "one column", content: "1\n2\n", err: "row of 2 or more numbers"},
		{name: "a word", content: cleanText + "7,eight,9\n", err: `line 4: "eight" in column 2 is not a number`},
		{name: "a word in the first row", content: "7,eight,9\n" + cleanRows, err: `line 1: "eight" in column 2`},
		{name: "words under the header", content: "x,y,z\n7,eight,nine\n" + cleanRows, err: `line 2: "eight"`},
		{name: "Go's spellings", content: cleanText + "1_0,0x1p2,1\n", err: `line 4: "1_0"`},
		{name: "too large", content: cleanText + "1e999,0,1\n", err: `line 4: "1e999"`},
		{name: "short row", content: "x,y,z\n7,8\n" + cleanRows, err: "line 2: by line 1 a row has 3 values, but \"7,8\" has 2"},
		{name: "short first row", content: "7,8\n" + cleanRows, err: "line 1: by line 2 a row has 3 values"},
		{name: "cut in a row", content: "1,2,3\n7,8", err: "line 2: cut short"},
		{name: "cut at a comma", content: cleanText + "7,8,", err: "line 4: cut short"},
		{name: "commas for both", content: "x,y,z\n1,5,2,5,3,5\n", err: "but \"1,5,2,5,3,5\" has 6"},
		{name: "two marks", content: "1.234;2\n3,5;4\n", err: `line 2: "3,5" and "1.234" on line 1 disagree`},
		{name: "two x", content: "x,y,X\n1,2,3\n", err: "line 1: columns 1 and 3"},
		{name: "two positions", content: "a.x,a.y,b.x,b.y\n1,2,3,4\n", err: "could both be x"},
		{name: "many other names", content: "a,b,c,d\n1,2,3,4\n", err: `no column "x" and "y" among "a", "b", "c", "d"`},
		{name: "numbered points", content: "1 .5 .5 .5\n2 .5 .5 .5\n3 .5 .5 .5\n", err: "column 1 may be a point's number"},
		{name: "wrong count", content: "3\n" + cleanRows, err: "line 1: this announces 3 points, but 2 follow"},
		{name: "open quote", content: cleanText + "1,2,\"3\n", err: "line 4: a quote is never closed"},
		{name: "stray quotes", content: "x,y,n\n1,2,\"a\n3,4,b\n5,6,c\"\n", err: "line 2: a quote is still open on line 3"},
		{name: "unknown name", content: cleanText, columns: []string{"x", "q"}, err: `no column "q" among "x", "y", "z"`},
		{name: "unknown number", content: cleanRows, columns: []string{"0", "1"}, err: "numbered from 1 to 3"},
		{name: "chosen twice", content: cleanText, columns: []string{"x", "1"}, err: "chosen twice"},
		{name: "one chosen", content: cleanText, columns: []string{"x"}, err: "choose 2 to 4 columns"},
		{name: "ROS 2 bag", content: "SQLite format 3\x00", err: "a ROS 2 bag"},
		{name: "LAS", content: "LASF\x00\x00", err: "a LAS or LAZ file"},
		{name: "binary", content: "\x01\x02\x03\x00\x00\x07", err: "binary data"},
	}
	for name, content := range savedTexts {
		samples = append(samples, sample{name: name, content: content, want: twoPoints})
	}
	return samples
}

func TestText(t *testing.T) { check(t, textSamples()) }

func TestErrorsBeyondTheSampleNameTheirLine(t *testing.T) {
	check(t, []sample{{content: strings.Repeat(cleanRows, sampleLines) + "\n1,2,x\n", err: "line 1002:"}})
}

func TestLikeMatchesAnotherCloud(t *testing.T) {
	for content, want := range map[string][]float64{
		"x,y,z,i\n1,2,3,4\n": {4, 3, 2, 1},
		"1,2,3,4,5\n":        {1, 2, 3, 4},
		"x,y,z\n1,2,3\n":     {1, 2, 3},
	} {
		c, err := Read(strings.NewReader(content), "f", Options{Like: []string{"I", "Z", "Y", "X"}})
		if err != nil || !slices.Equal(c.Coords, want) {
			t.Errorf("%q: got %+v and %v, want %v", content, c, err, want)
		}
	}
}

func TestKeepAllKeepsEachPointInItsPlace(t *testing.T) {
	c, err := Read(strings.NewReader("1,2\nnan,0\n3,4\n"), "f", Options{KeepAll: true})
	if err != nil || c.Len() != 3 || !math.IsNaN(c.At(1)[0]) || c.At(2)[0] != 3 {
		t.Errorf("got %+v and %v", c, err)
	}
}
