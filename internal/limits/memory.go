package limits

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
)

// MemoryAtHand returns how many more bytes this process may use: the least that the machine,
// its control groups and ulimit leave it. Go cannot recover from running out, so work whose
// size comes from a file asks first. Where Linux does not say, there is no limit.
func MemoryAtHand() int64 { return memoryAtHand(os.DirFS("/")) }

func memoryAtHand(root fs.FS) int64 {
	// figure returns the number that follows a label at the start of a line.
	figure := func(file, label string) (n int64, ok bool) {
		text, _ := fs.ReadFile(root, file)
		_, rest, _ := strings.Cut("\n"+string(text), "\n"+label)
		words := append(strings.Fields(rest), "", "")
		n, err := strconv.ParseInt(words[0], 10, 64)
		if words[1] == "kB" {
			n *= 1024
		}
		return n, err == nil
	}
	least := int64(math.MaxInt64)
	bound := func(limitFile, limitLabel, usedFile, usedLabel string) {
		if limit, ok := figure(limitFile, limitLabel); ok {
			used, _ := figure(usedFile, usedLabel)
			least = min(least, max(limit-used, 1))
		}
	}
	if free, ok := figure("proc/meminfo", "MemAvailable:"); ok {
		swap, _ := figure("proc/meminfo", "SwapFree:")
		least = free + swap
	}
	bound("proc/self/limits", "Max address space", "proc/self/status", "VmSize:")
	bound("proc/self/limits", "Max data size", "proc/self/status", "VmData:")

	// A container sees its own group as the root, so every group up to that is tried.
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		for group, last := path.Join("/", group), ""; group != last; group, last = path.Dir(group), group {
			dir := path.Join("sys/fs/cgroup", controller, group)
			switch controller {
			case "":
				bound(dir+"/memory.max", "", dir+"/memory.stat", "anon ")
			case "memory":
				bound(dir+"/memory.limit_in_bytes", "", dir+"/memory.stat", "total_rss ")
			}
		}
	}
	return least
}
