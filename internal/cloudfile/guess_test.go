package cloudfile

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func guessSamples() []sample {
	const tum = "1700000000.1 1.5 -2.25 3 0 0 0 1\n1700000000.2 4 5.5 -6 0 0 0.7071 0.7071\n"
	const pose = "%time,field.pose.position.x,field.pose.position.y,field.pose.position.z,field.pose.orientation.x,field.pose.orientation.y,field.pose.orientation.z\n"
	return []sample{
		{name: "TUM poses", content: "# timestamp tx ty tz qx qy qz qw\n" + tum, want: twoPoints, note: `"tx", "ty", "tz"`},
		{name: "TUM poses, no header", content: tum, want: twoPoints, note: "columns 2, 3, 4"},
		{name: "TUM poses from 0", content: strings.ReplaceAll(tum, "170000000", ""), want: twoPoints, note: "columns 2, 3, 4"},
		{name: "KITTI poses", content: "1 0 0 1.5 0 1 0 -2.25 0 0 1 3\n0.99 -0.1 0 4 0.1 0.99 0 5.5 0 0 1 -6\n", want: twoPoints, note: "columns 4, 8, 12"},
		{name: "poses without a time", content: "0 0.5 0.5 0 0 0 1\n1 0.5 0.5 0 0 1 0\n", want: []float64{0, 0.5, 0.5, 1, 0.5, 0.5}, note: "columns 1, 2, 3"},
		{name: "4 by 4 poses", content: "1 0 0 1 0 1 0 2 0 0 1 3 0 0 0 1\n", want: []float64{1, 2, 3}, note: "columns 4, 8, 12"},
		{name: "rostopic's poses", content: pose + "17,1.5,-2.25,3,0,0,0\n18,4,5.5,-6,0,0,0\n", want: twoPoints},
		{name: "pandas' default", content: ",0,1,2\n0,1.5,-2.25,3\n1,4,5.5,-6\n", want: twoPoints, note: "columns 2, 3, 4"},
		{name: "pandas' default, chosen", content: ",0,1,2\n0,1.5,-2.25,3\n1,4,5.5,-6\n", columns: []string{"2", "3", "4"}, want: twoPoints},
		{name: "pandas' default, padded", content: ",0,1,2,\n0,1.5,-2.25,3,\n1,4,5.5,-6,\n", want: twoPoints, note: "columns 2, 3, 4"},
		{name: "rostopic's empty last field", content: "%time,field.x,field.y,field.z,field.frame\n17,1.5,-2.25,3,\n18,4,5.5,-6,\n", want: twoPoints},
		{name: "pandas' default in 2-D", content: ",0,1\n0,1.5,2.5\n", want: []float64{1.5, 2.5}, note: "columns 2, 3"},
		{name: "pandas without the index", content: "0,1,2\n1.5,-2.25,3.0\n4.0,5.5,-6.0\n", want: twoPoints, note: `line 1: skipped "0,1,2"`},
		{name: "a line", content: "0,0,0\n1,0,0\n2,0,0\n", want: []float64{0, 0, 0, 1, 0, 0, 2, 0, 0}},
		{name: "a few typed points", content: "1,2,3\n2,5,1\n3,0,7\n", want: []float64{1, 2, 3, 2, 5, 1, 3, 0, 7}},

		{name: "a rotation first", content: "1 0 0 0 1 0 0 0 1 1.5 2.5 3.5\n0 1 0 -1 0 0 0 0 1 1.5 2.5 3.5\n", err: "column 1 may be part of a rotation"},
		{name: "a named time", content: "time,a,b\n0.5,1.5,2.5\n", err: `no column "x" and "y"`},
		{name: "a named index", content: ",a,b\n0,1.5,2.5\n", err: `no column "x" and "y"`},
		{name: "two runs", content: "1.5,2.5,name,1,2,3\n", err: "not clear which columns"},
	}
}

func TestGuessedColumns(t *testing.T) { check(t, guessSamples()) }

// generated returns a table without a header. Each letter of the layout is a kind of column.
func generated(layout string, rows int) string {
	r := rand.New(rand.NewPCG(1, uint64(rows)))
	var text strings.Builder
	for row := range rows {
		for _, kind := range layout {
			text.WriteString(map[rune]string{
				'x': fmt.Sprintf("%.3f ", 20*r.Float64()-10),                  // A coordinate.
				's': fmt.Sprintf("%.3f ", float64(row)+0.9*r.Float64()),       // Sorted values, or an uneven time.
				'g': fmt.Sprintf("%.1f ", float64(row)/2),                     // A grid's coordinate, or an even time.
				'0': "0.0 ",                                                   // A plane's coordinate.
				'c': fmt.Sprintf("%d ", r.IntN(256)),                          // A colour, or a label.
				'n': fmt.Sprintf("%d ", row),                                  // A counter.
				'N': fmt.Sprintf("%e ", float64(row)),                         // A counter from NumPy.
				'k': "7 ",                                                     // A constant.
				'e': fmt.Sprintf("%.2f ", 1.7e9+float64(r.IntN(1000))),        // Seconds since 1970, in any order.
				'E': fmt.Sprintf("%d ", 1_700_000_000_000_000_000+row*10_000), // Nanoseconds.
			}[kind])
		}
		text.WriteString("\n")
	}
	return text.String()
}

func TestATimeACounterOrAConstantIsNeverACoordinate(t *testing.T) {
	for _, layout := range strings.Fields("ex exx exxx Exxx xxe xex nxx Nxx nxxx Nxxx xxn xxg gxx gxxx sxxx kxx kxxx cxx cxxx kexx nsxx exxccc") {
		for _, rows := range []int{12, 600} {
			if c, err := Read(strings.NewReader(generated(layout, rows)), "f", Options{}); err == nil || !strings.Contains(err.Error(), ErrColumns.Error()) {
				t.Errorf("%s with %d rows: got %v and %v", layout, rows, c.Names, err)
			}
		}
	}
}

func TestOrdinaryCloudsNeedNoColumns(t *testing.T) {
	for _, layout := range strings.Fields("xx gx xxx sxx xx0 0xx g0x gg0 ccc xxxc xxxx xxxe xxxn xx0c xxxccc sxxccc xxxxxxxx xxxcccxxx") {
		for _, rows := range []int{1, 2, 12, 600} {
			c, err := Read(strings.NewReader(generated(layout, rows)), "f", Options{})
			if err != nil || c.Len() != rows || !slices.Equal(c.Names, columnNumbers(min(len(layout), 3))) {
				t.Errorf("%s with %d rows: got %v", layout, rows, err)
			}
		}
	}
}
