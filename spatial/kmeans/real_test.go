package kmeans

import (
	"fmt"
	"testing"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/internal/realdata"
)

// drivePoints returns the points of the real drive's first scans.
func drivePoints(tb testing.TB, scans int) [][3]float32 {
	tb.Helper()
	folder, err := cloudfile.ReadScanFolder(realdata.Path(tb, "drive"))
	if err != nil {
		tb.Fatal(err)
	}
	var all [][3]float32
	for _, scan := range folder[:scans] {
		points, err := scan.PlacedPoints()
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, points...)
	}
	return all
}

func TestClustersOfARealScanAreLloyds(t *testing.T) {
	if testing.Short() {
		t.Skip("plain Lloyd is slow")
	}
	checkAgainstLloyd(t, &treeOf(t, drivePoints(t, 1)).View, 40, 4)
}

func BenchmarkDrive(b *testing.B) {
	tree := treeOf(b, drivePoints(b, 24))
	d, err := newDataset(b.Context(), &tree.View, 1)
	if err != nil {
		b.Fatal(err)
	}
	b.Run("copy", func(b *testing.B) {
		for b.Loop() {
			_, _ = newDataset(b.Context(), &tree.View, 1)
		}
	})
	for _, k := range []int{100, 10_000} {
		starts, _ := d.pickStarts(b.Context(), k, 1)
		b.Run(fmt.Sprint("starts/k=", k), func(b *testing.B) {
			for b.Loop() {
				_, _ = d.pickStarts(b.Context(), k, 1)
			}
		})
		b.Run(fmt.Sprint("ten-iterations/k=", k), func(b *testing.B) {
			for b.Loop() {
				_, _ = d.refine(b.Context(), starts, Options{MaxIterations: 10})
			}
		})
	}
}
