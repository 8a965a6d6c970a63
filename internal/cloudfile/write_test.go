package cloudfile

import (
	"bytes"
	"io"
	"slices"
	"testing"
)

func writeAndRead(t *testing.T, format Format, kind Type, c *Cloud) *Cloud {
	t.Helper()
	names := []string{"x", "y", "z", "w"}[:c.Dims()]
	var columns []Column
	for _, name := range names {
		columns = append(columns, Column{name, kind})
	}
	var file bytes.Buffer
	if err := Write(&file, format, columns, c.Len(), slices.Chunk(c.Coords, c.Dims())); err != nil {
		t.Fatal(err)
	}
	again, err := Read(&file, "again", Options{Columns: names})
	if err != nil {
		t.Fatal(err)
	}
	return again
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	for kind, coords := range map[Type][]float64{
		Float32: {1.5, -2.25, 513748.125, 0},
		Float64: {289817.03, 4320979.92, 1e-9, -0.1},
		Uint32:  {0, 1, 16777217, 4e9},
	} {
		for _, format := range []Format{PCD, PLY, CSV} {
			for _, dims := range []int{2, 4} {
				c := &Cloud{Names: make([]string, dims), Coords: coords}
				if again := writeAndRead(t, format, kind, c); !slices.Equal(again.Coords, coords) {
					t.Errorf("%s: %v came back as %v", format, coords, again.Coords)
				}
			}
		}
	}
}

func TestWritePCDGivesPCLsOwnLayout(t *testing.T) {
	points := slices.Values([][3]float64{{1.5, -2.25, 3}, {4, 5.5, -6}})
	var file bytes.Buffer
	want := "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n" +
		"WIDTH 2\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 2\nDATA binary\n" + twoPointsPacked
	if err := WritePCD(&file, 2, points, false); err != nil || file.String() != want {
		t.Errorf("got %q and %v", file.String(), err)
	}
	if err := WritePCD(&file, 2, points, true); err != nil || !bytes.HasSuffix(file.Bytes(), []byte(little(twoPoints))) {
		t.Errorf("wide: got %q and %v", file.String(), err)
	}
	if WritePCD(io.Discard, 3, points, false) == nil {
		t.Error("a wrong count was accepted")
	}
}

func TestNumbersPrintShortAndExact(t *testing.T) {
	for want, v := range map[string]float64{
		"0.1":            float64(float32(0.1)),
		"52.3009987":     float64(float32(52.301)),
		"513748.125":     513748.125,
		"4320979.92":     4320979.92,
		"123456792":      123456792,
		"0.000000001":    1e-9,
		"50.35881328333": 50.35881328333,
	} {
		if got := string(AppendNumber([]byte("0"), v)); got != "0"+want {
			t.Errorf("got %s, want %s", got[1:], want)
		}
	}
}
