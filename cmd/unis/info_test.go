package main

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/livemap/mapfile"
	"github.com/unis/unis/internal/realdata"
)

func TestInfoCountsBoundsAndShapes(t *testing.T) {
	o := unis(threePoints+"nan,0,0\n3.4e38,0,0\n", "info", "-")
	expectLines(t, o.out, "points: 3", "skipped: 2", "dimensions: 3", "min: -1.5,0,0", "max: 3,2,0", "tree_depth: 0", "tree_leaves: 1")
	if !strings.Contains(o.err, "skipped 2 of 5 points") {
		t.Errorf("got the notes %q", o.err)
	}
	expectLines(t, succeed(t, asCSV(randomPoints(60, 2, 0, 1)), "info", "-"), "tree_depth: 1", "tree_inner_nodes: 1")
	expectLines(t, succeed(t, "x y z\n", "info", "-"), "points: 0", "skipped: 0")
}

func TestInfoOfARealOrganisedCloud(t *testing.T) {
	got := succeed(t, "", "info", realdata.Path(t, "clouds/table_scene_mug_stereo_textured.pcd"))
	expectLines(t, got, "format: PCD binary_compressed", "points: 209280", "skipped: 97920")
}

func TestSavedMapsAreReadPlainAndGzipped(t *testing.T) {
	var plain, zipped bytes.Buffer
	if err := mapfile.Write(&plain, &mapfile.Map{
		Frame:  "odom",
		Origin: r3.Vec{X: 500000, Y: 4000000},
		Points: []mapfile.Point{{Offset: [3]float32{0.0625, 1, 2}}, {Offset: [3]float32{-3, 0.125, 0}}},
		Datum:  &geo.LatLon{Lat: 50.5, Lon: 7.25},
	}); err != nil {
		t.Fatal(err)
	}
	w := gzip.NewWriter(&zipped)
	if _, err := w.Write(plain.Bytes()); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for _, file := range []string{plain.String(), zipped.String()} {
		expectLines(t, succeed(t, file, "info", "-"), "format: saved map", "points: 2", "frame: odom", "fixes: 0", "datum: 50.5,7.25")
		expectLines(t, succeed(t, file, "query", "-", "--at", "500000,4000001,2", "--k", "1"), "500000.0625,4000001,2,0.0625")
		expectLines(t, succeed(t, file, "info", "-", "--columns", "y,x"), "min: 4000000.125,499997")
	}
}
