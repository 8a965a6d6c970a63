package cloudfile

import (
	"math"
	"strings"
	"testing"
)

const (
	pcdTop   = "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 2\nHEIGHT 1\nPOINTS 2\n"
	pcdASCII = pcdTop + "DATA ascii\n1.5 -2.25 3\n4 5.5 -6\n"
)

var (
	twoPointsPacked = little([]float32{1.5, -2.25, 3, 4, 5.5, -6})
	pcdBinary       = pcdTop + "DATA binary\n" + twoPointsPacked
)

func compressedPCD(top string, size uint32, lzf string) string {
	return top + "DATA binary_compressed\n" + little(uint32(len(lzf)), size) + lzf
}

func pcdSamples() []sample {
	edit := func(file string, oldAndNew ...string) string { return strings.NewReplacer(oldAndNew...).Replace(file) }
	byField := "\x17" + little([]float32{1.5, 4, -2.25, 5.5, 3, -6})
	// This is one literal 7, a short repeat of four bytes and a long one of sixteen.
	sevens := "\x03" + little(float32(7)) + "\x40\x03" + "\xe0\x07\x03"
	mixed := "FIELDS _ Z n X y\nSIZE 1 2 4 8 4\nTYPE U I F F U\nCOUNT 3 1 2 1 1\nPOINTS 1\n"
	padded := "FIELDS _ x y z\nSIZE 1 4 4 4\nTYPE U F F F\nPOINTS 2\n"
	return []sample{
		{name: "ascii", content: pcdASCII, want: twoPoints},
		{name: "ascii from Windows", content: "\uFEFF" + edit(pcdASCII, "\n", "\r\n\r\n"), want: twoPoints},
		{name: "oldest header", content: "COLUMNS x y z\nWIDTH 2\nDATA ascii\n1.5 -2.25 3\n4 5.5 -6\n", want: twoPoints},
		{name: "FAST-LIO leaves WIDTH at 0", content: edit(pcdBinary, "WIDTH 2", "WIDTH 0", "HEIGHT 1", "HEIGHT 0"), want: twoPoints},
		{name: "more digits than float32", content: edit(pcdASCII, "1.5", "4320979.92"), want: append([]float64{4320979.92}, twoPoints[1:]...)},
		{name: "ascii NaN", content: edit(pcdASCII, "5.5", "nan"), want: twoPoints[:3], skipped: 1},
		{name: "ascii mixed fields", content: mixed + "DATA ascii\n0 0 0 -3 9 9 1 2\n", want: []float64{1, 2, -3}},
		{name: "binary", content: pcdBinary, want: twoPoints},
		{name: "binary with padding", content: pcdBinary + strings.Repeat("\x00", 99), want: twoPoints},
		{name: "binary NaN", content: pcdTop + "DATA binary\n" + little([]float32{1.5, -2.25, 3, 0, float32(math.NaN()), 0}), want: twoPoints[:3], skipped: 1},
		{name: "binary mixed fields", content: mixed + "DATA binary\n" + little([3]byte{}, int16(-3), [2]float32{}, 4320979.92, uint32(4e9)), want: []float64{4320979.92, 4e9, -3}},
		{name: "chosen fields", content: pcdBinary, columns: []string{"z", "x"}, want: []float64{3, 1.5, -6, 4}},
		{name: "compressed", content: compressedPCD(pcdTop, 24, byField), want: twoPoints},
		{name: "compressed repeats", content: compressedPCD(pcdTop, 24, sevens), want: []float64{7, 7, 7, 7, 7, 7}},
		{name: "compressed without its padding", content: compressedPCD(padded, 24, byField), want: twoPoints},
		{name: "compressed with its padding", content: compressedPCD(padded, 26, "\x01__"+byField), want: twoPoints},
		{name: "compressed and empty", content: compressedPCD(edit(pcdTop, " 2\n", " 0\n"), 0, "")},

		{name: "no DATA", content: pcdTop, err: "line 10: cut short"},
		{name: "unknown DATA", content: pcdTop + "DATA zip\n", err: `line 10: DATA is "zip"`},
		{name: "no FIELDS", content: edit(pcdASCII, "FIELDS x y z\n", ""), err: "names no FIELDS"},
		{name: "no count", content: edit(pcdASCII, "WIDTH 2\n", "", "POINTS 2\n", ""), err: "neither POINTS nor WIDTH"},
		{name: "stray line", content: edit(pcdASCII, "HEIGHT", "DEPTH"), err: `line 8: "DEPTH"`},
		{name: "repeated line", content: edit(pcdASCII, "HEIGHT", "WIDTH"), err: "line 8: a second WIDTH"},
		{name: "short SIZE", content: edit(pcdASCII, "4 4 4", "4 4"), err: "line 4: SIZE has 2 entries for 3"},
		{name: "odd SIZE", content: edit(pcdASCII, "4 4 4", "4 4 2"), err: "no kind of number"},
		{name: "huge COUNT", content: edit(pcdASCII, "1 1 1", "1 1 4611686018427387904"), err: "line 6: field \"z\" has COUNT"},
		{name: "x is an array", content: edit(pcdASCII, "1 1 1", "2 1 1"), err: `"x" is a list`},
		{name: "no x", content: edit(pcdASCII, "x y z", "r g b"), err: `among "r", "g", "b"`},
		{name: "counts disagree", content: edit(pcdASCII, "HEIGHT 1", "HEIGHT 2"), err: "line 9: POINTS is 2, but WIDTH times HEIGHT is 4"},
		{name: "negative count", content: edit(pcdASCII, "POINTS 2", "POINTS -2"), err: `line 9: POINTS is "-2"`},
		{name: "count past the limit", content: edit(pcdASCII, " 2\n", " 4000000000\n"), err: "limit"},
		{name: "grid past the limit", content: "FIELDS x y\nWIDTH 99999\nHEIGHT 99999\nDATA binary\n", err: "line 3: WIDTH times HEIGHT is 9999800001, over the limit"},
		{name: "padding that is left out", content: compressedPCD(padded, 24, byField), columns: []string{"_", "x"}, err: "is padding"},
		{name: "ascii cut short", content: edit(pcdASCII, "4 5.5 -6\n", ""), err: "line 11: cut short: it holds 1 of the 2 points"},
		{name: "ascii cut in a row", content: edit(pcdASCII, " -6\n", ""), err: "line 12: cut short"},
		{name: "ascii too long", content: pcdASCII + "7 8 9\n", err: "line 13: more rows"},
		{name: "binary cut short", content: pcdBinary[:len(pcdBinary)-1], err: "cut short: it holds 1 of the 2 points"},
		{name: "binary too long", content: pcdBinary + twoPointsPacked, err: "more data than its header announces"},
		{name: "compressed cut short", content: strings.TrimSuffix(compressedPCD(pcdTop, 24, sevens), "\x03"), err: "9 of the 10 compressed bytes"},
		{name: "compressed size is wrong", content: compressedPCD(pcdTop, 28, byField), err: "holds 28 bytes"},
		{name: "repeat before the start", content: compressedPCD(pcdTop, 24, "\xe0\x0f\x00"), err: "damaged"},
		{name: "literal past the end", content: compressedPCD(pcdTop, 24, byField[:20]), err: "damaged"},
		{name: "stream too long", content: compressedPCD(pcdTop, 24, byField+"\x00a"), err: "damaged"},
	}
}

func TestPCD(t *testing.T) { check(t, pcdSamples()) }
