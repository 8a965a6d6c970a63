package cloudfile

import (
	"encoding/binary"
	"strings"
	"testing"
)

const (
	plyVertices = "element vertex 2\nproperty float x\nproperty float y\nproperty float z\n"
	plyFaces    = "element face 1\nproperty list uchar int vertex_indices\n"
	plyASCII    = "ply\nformat ascii 1.0\ncomment a\n" + plyVertices + plyFaces + "end_header\n1.5 -2.25 3\n4 5.5 -6\n3 0 1 0\n"
	plyLittle   = "ply\nformat binary_little_endian 1.0\n"
)

func plySamples() []sample {
	edit := func(oldAndNew ...string) string { return strings.NewReplacer(oldAndNew...).Replace(plyASCII) }
	face := little(uint8(3), [3]int32{})
	mesh := plyLittle + plyVertices + plyFaces + "end_header\n" + twoPointsPacked + face
	mixed := "element vertex 1\nproperty char z\nproperty list ushort short seen\nproperty double x\nproperty uint16 y\nend_header\n"
	mixedRow := []any{int8(-3), uint16(2), [2]int16{9, 9}, 4320979.92, uint16(60000)}
	mixedPoint := []float64{4320979.92, 60000, -3}
	return []sample{
		{name: "ascii", content: plyASCII, want: twoPoints},
		{name: "ascii from Windows", content: "\uFEFF" + edit("\n", "\r\n"), want: twoPoints},
		{name: "ascii with decimal commas", content: edit(".5", ",5", ".25", ",25"), want: twoPoints},
		{name: "ascii mixed", content: "ply\nformat ascii 1.0\n" + mixed + "-3 2 9 9 4320979.92 60000\n", want: mixedPoint},
		{name: "little-endian", content: mesh, want: twoPoints},
		{name: "little-endian mixed", content: plyLittle + mixed + little(mixedRow...), want: mixedPoint},
		{name: "big-endian mixed", content: "ply\nformat binary_big_endian 1.0\n" + mixed + pack(binary.BigEndian, mixedRow...), want: mixedPoint},
		{name: "faces first", content: plyLittle + plyFaces + plyVertices + "end_header\n" + face + twoPointsPacked, want: twoPoints},
		{name: "endless rows of nothing", content: edit("comment a", "element air 9000000000000000000"), want: twoPoints},

		{name: "no end", content: plyLittle, err: "line 3: cut short"},
		{name: "no format", content: edit("format ascii 1.0\n", ""), err: "no format line"},
		{name: "unknown format", content: edit("ascii", "binary"), err: "line 2:"},
		{name: "newer version", content: edit("1.0", "2.0"), err: "version 1.0"},
		{name: "stray line", content: edit("comment", "remark"), err: `line 3: "remark a"`},
		{name: "stray property", content: edit("comment a", "property int a"), err: "before any element"},
		{name: "unknown type", content: edit("float y", "real y"), err: "line 6: \"property real y\": unknown type"},
		{name: "fractional length", content: edit("list uchar", "list float"), err: "integer type"},
		{name: "no vertices", content: edit("element vertex", "element point"), err: "no vertex element"},
		{name: "vertices twice", content: edit("element face", "element vertex"), err: "a second vertex"},
		{name: "x is a list", content: edit("float x", "list int float x"), err: `"x" is a list`},
		{name: "count past the limit", content: edit("vertex 2", "vertex 4000000000"), err: "limit"},
		{name: "a face taken for a vertex", content: edit("vertex 2", "vertex 3"), err: "line 13: the header announces 3 values"},
		{name: "a vertex taken for a face", content: edit("vertex 2", "vertex 1"), err: "line 12:"},
		{name: "ascii cut short", content: edit("3 0 1 0\n", ""), err: `line 12: cut short: it holds 0 of the 1 "face" rows`},
		{name: "binary cut short", content: mesh[:len(mesh)-20], err: `cut short: it holds 1 of the 2 "vertex" rows`},
		{name: "binary too long", content: mesh + face, err: "more data than its header announces"},
		{name: "negative length", content: strings.NewReplacer("uchar", "char", face, "\xff").Replace(mesh), err: "has length -1"},
	}
}

func TestPLY(t *testing.T) { check(t, plySamples()) }
