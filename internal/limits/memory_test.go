package limits

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestMemoryAtHandIsTheTightestLimit(t *testing.T) {
	root := fstest.MapFS{}
	for _, step := range []struct {
		file, text string
		want       int64
	}{
		{"proc/self/status", "VmSize:\t 100 kB\nVmData:\t 10 kB\n", math.MaxInt64},
		{"proc/meminfo", "MemFree: 1 kB\nMemAvailable:  900 kB\nSwapFree: 100 kB\n", 1000 << 10},
		{"proc/self/limits", "Max data size  unlimited  unlimited\nMax address space  921600  unlimited  bytes\n", 800 << 10},
		{"proc/self/cgroup", "4:memory:/docker/1f\n0::/user/job\n", 800 << 10},
		{"sys/fs/cgroup/user/job/memory.max", "max\n", 800 << 10},
		{"sys/fs/cgroup/user/memory.max", "700000\n", 700000},
		{"sys/fs/cgroup/user/memory.stat", "anon 100000\nfile 500000\n", 600000},
		{"sys/fs/cgroup/memory/memory.limit_in_bytes", "500000\n", 500000},
		{"sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 600000\n", 1},
	} {
		root[step.file] = &fstest.MapFile{Data: []byte(step.text)}
		if got := memoryAtHand(root); got != step.want {
			t.Errorf("with %s: got %d, want %d", step.file, got, step.want)
		}
	}
}
