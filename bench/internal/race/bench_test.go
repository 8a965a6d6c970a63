package race

import (
	"io"
	"testing"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/bench/internal/turns"
)

// BenchmarkMapUpdate is our side of the map-update cases, for profiling.
func BenchmarkMapUpdate(b *testing.B) {
	r := &Race{Report: &report.Report{Out: io.Discard}}
	drive := func() (mapping, error) {
		scans, _, err := dataset.DriveScans()
		return newDrive(scans), err
	}
	for name, load := range map[string]func() (mapping, error){"depth": r.newCamera, "drive": drive} {
		b.Run(name, func(b *testing.B) {
			m, err := load()
			for b.Loop() && err == nil {
				_, err = m.ours()
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(turns.Milliseconds(b.Elapsed())/float64(b.N*len(m.theirs)), "ms/scan")
		})
	}
}
