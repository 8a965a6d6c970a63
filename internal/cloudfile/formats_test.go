package cloudfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"
)

func npy(descr, fortran, shape, data string) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }  \n", descr, fortran, shape)
	return npyMagic + "\x01\x00" + little(uint16(len(header))) + header + data
}

func npySamples() []sample {
	plain := func(shape, data string) string { return npy("'<f4'", "False", shape, data) }
	record := func(z, x, y float32) string { return little(z, uint16(0), float64(x), y) }
	return []sample{
		{name: "float32", content: plain("2, 3", twoPointsPacked), want: twoPoints},
		{name: "an image of points", content: plain("1, 2, 3", twoPointsPacked), want: twoPoints},
		{name: "big-endian float64", content: npy("'>f8'", "False", "2L, 3L", pack(binary.BigEndian, twoPoints)), want: twoPoints},
		{name: "Fortran's order", content: npy("'<f4'", "True", "2, 3", little([]float32{1.5, 4, -2.25, 5.5, 3, -6})), want: twoPoints},
		{name: "integers", content: npy("'<i2'", "False", "1, 2", little([]int16{-1, 2})), want: []float64{-1, 2}},
		{name: "intensity", content: plain("1, 4", little([]float32{1, 2, 3, 4})), want: []float64{1, 2, 3}, note: "columns 1, 2, 3"},
		{name: "chosen", content: plain("2, 3", twoPointsPacked), columns: []string{"3", "1"}, want: []float64{3, 1.5, -6, 4}},
		{name: "empty", content: plain("0, 3", "")},
		{name: "all missing", content: plain("1, 2", little([]float32{float32(math.NaN()), 1})), skipped: 1},
		{name: "records", want: twoPoints, content: npy("[('z', '<f4'), ('', '|V2'), ('x', '<f8'), ('y', '<f4')]", "False", "2,",
			record(3, 1.5, -2.25)+record(-6, 4, 5.5))},

		{name: "a time first", content: npy("'<f8'", "False", "1, 4", little([]float64{1.7e9, 1, 2, 3})), err: "column 1 may be a time stamp"},
		{name: "transposed", content: plain("3, 20", strings.Repeat(twoPointsPacked, 10)), err: "save its transpose"},
		{name: "one axis", content: plain("6,", twoPointsPacked), err: "reshape it"},
		{name: "pickled", content: npy("'|O'", "False", "2, 3", ""), err: `its type is "|O"`},
		{name: "nested", content: npy("[('p', '<f4', (3,))]", "False", "2,", twoPointsPacked), err: "must be one number"},
		{name: "cut", content: plain("3, 3", twoPointsPacked), err: "holds 2 of the 3 points"},
		{name: "cut in the header", content: plain("2, 3", "")[:20], err: "cut short"},
		{name: "too long", content: plain("1, 3", twoPointsPacked), err: "more data than its header"},
		{name: "past the limit", content: plain("100000, 100000, 3", ""), err: "the limit is"},
	}
}

func TestNPY(t *testing.T) { check(t, npySamples()) }

func rawScanSamples() []sample {
	scan := little([]float32{1.5, -2.25, 3, 0.5, 4, 5.5, -6, 0})
	samples := []sample{
		{name: "KITTI", suffix: ".bin", content: scan, want: twoPoints},
		{name: "intensity", suffix: ".BIN.gz", content: scan, columns: []string{"x", "intensity"}, want: []float64{1.5, 0.5, 4, 0}},
		{name: "nuScenes", suffix: ".pcd.bin", content: little([]float32{1.5, -2.25, 3, 200, 0, 4, 5.5, -6, 9, 31}), want: twoPoints},
		{name: "text", suffix: ".bin", content: cleanText, want: twoPoints},
		{name: "a PCD file", suffix: ".bin", content: pcdBinary, want: twoPoints},

		{name: "another name", content: scan, err: "must end in .bin"},
		{name: "cut", suffix: ".bin", content: scan[:20], err: "not a multiple of 16 bytes"},
		{name: "float64", suffix: ".bin", content: little([]float64{0.1, 0.2, 0.3, 0.4}), err: "not a KITTI scan"},
		{name: "three to a point", suffix: ".bin", content: little([]float32{1, 2, 3, -1, 2, 3, 1, 2, 3, 1, 2, 3}), err: "not a KITTI scan"},
	}
	for _, start := range []uint32{0x4000feff, 0x4000fffe, 0x40490100, 0x40008b1f, 0x40bfbbef} {
		x := math.Float32frombits(start)
		samples = append(samples, sample{name: "a number like a mark", suffix: ".bin", content: little([]float32{x, 1, 2, 0}), want: []float64{float64(x), 1, 2}})
	}
	return samples
}

func TestRawScans(t *testing.T) { check(t, rawScanSamples()) }

func meshSamples() []sample {
	const vertices = "1.5 -2.25 3\n4 5.5 -6 255 0 0\n"
	return []sample{
		{name: "OBJ", content: "# 2 of them\nmtllib a.mtl\no a\nv 1.5 -2.25 3\nvn 0 0 1\nvt 0 1\nf 1 1 1\nv\t4 5.5 -6 1 0 0\nf 1/1 2/1 1/1\n", want: twoPoints},
		{name: "OBJ, chosen", content: "v 1 2 3\n", columns: []string{"x", "z"}, want: []float64{1, 3}},
		{name: "OFF", content: "OFF\n# made\n2 1 0\n" + vertices + "3 0 1 0\n", want: twoPoints},
		{name: "OFF with colours", content: "# made\nCOFF 2 0 0\r\n" + vertices, want: twoPoints},
		{name: "ModelNet's OFF", content: "OFF2 0 0\n" + vertices, want: twoPoints},
		{name: "a title", content: "OFF ROAD\n" + cleanText, want: twoPoints},

		{name: "OBJ, cut", content: "v 1 2 3\nv 1 2", err: "line 2: cut short"},
		{name: "OBJ, a word", content: "v 1 2 3\nv 1 b 3\n", err: `line 2: "b"`},
		{name: "OFF, cut", content: "OFF\n2 1 0\n" + vertices, err: "holds 2 of the 3 vertices and faces"},
		{name: "OFF, too long", content: "OFF\n1 0 0\n" + vertices, err: "line 4: more rows"},
		{name: "OFF, no counts", content: "OFF\n" + vertices, err: "line 2: expected the numbers of vertices and faces"},
		{name: "OFF in 4-D", content: "4OFF\n1 0 0\n1 2 3 4\n", err: "only text in three dimensions"},
	}
}

func TestMeshes(t *testing.T) { check(t, meshSamples()) }

func portoSamples() []sample {
	const trips = `"TAXI_ID","TIMESTAMP","POLYLINE"` + "\n" + `"21","1372600000","[[-8.5,41.25],[-8.75, 41.5]]"` + "\n" + `"22","1372600100","[]"` + "\n"
	want := []float64{-8.5, 41.25, -8.75, 41.5}
	return []sample{
		{name: "trips", content: trips, want: want},
		{name: "from a spreadsheet", content: "Trips\r\nID;Polyline\r\n21;[[-8.5,41.25]]\r\n\r\n22;[[-8.75,41.5]]\r\n", want: want},
		{name: "swapped", content: trips, columns: []string{"latitude", "longitude"}, want: []float64{41.25, -8.5, 41.5, -8.75}},
		{name: "other columns", content: trips, columns: []string{"TAXI_ID", "TIMESTAMP"}, want: []float64{21, 1372600000, 22, 1372600100}},
		{name: "coordinates of its own", content: "x,y,z,polyline\n1,2,3,a\n", want: []float64{1, 2, 3}},

		{name: "cut", content: trips + `"23","1","[[-8.5,4`, err: "line 4: a quote is never closed"},
		{name: "not pairs", content: trips + `"23","1","[[1,2,3]]"`, err: "line 4: POLYLINE is"},
		{name: "null", content: trips + `"23","1","[[1,null]]"`, err: "line 4: POLYLINE is"},
	}
}

func TestPorto(t *testing.T) { check(t, portoSamples()) }

func TestOtherFormatsAreRefusedByName(t *testing.T) {
	var samples []sample
	for content, name := range map[string]string{
		"$GPGGA,123519.00,2254.0000,N,11354.0000,E,1,08,0.9,10.4,M,46.9,M,,*47\n": "NMEA",
		"0,E,1*47\r\n$GNRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4*6A\r\n":   "NMEA",
		"# Octomap OcTree binary file\nid OcTree\nsize 9\nres 0.1\ndata\n\x00":    "OctoMap",
		"<?xml version=\"1.0\"?>\n<gpx version=\"1.1\">":                          "GPX",
		"# vtk DataFile Version 3.0\nPOINTS 1 float\n1 2 3\n":                     "VTK",
		"solid a\n facet normal 0 0 1\n  outer loop\n   vertex 1 2 3\n":           "STL",
		"2\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n":                    "PTX",
		"VERTEX_SE2 0 0.5 1.5 0.1\n":                                              "g2o",
		"ncols 2\nnrows 1\n":                                                      "Esri",
		`{"type": "FeatureCollection"}`:                                           "JSON",
		"P5\n# CREATOR: map_saver\n1 1\n255\n\x00":                                "give the map.yaml",
		"\x89PNG\r\n":              "give the map.yaml",
		"\x89MCAP0\r\n":            "a ROS bag",
		"\xd0\xcf\x11\xe0\xa1\xb1": "a spreadsheet",
		"PK\x03\x04" + strings.Repeat("\x00", 26) + "arr_0.npy": ".npz",
		"\x28\xb5\x2f\xfd\x00":      "zstd",
		gzipped(gzipped(cleanText)): "gzipped twice",
	} {
		samples = append(samples, sample{name: name, content: content, err: name})
	}
	check(t, samples)
}
