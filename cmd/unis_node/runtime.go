package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// Garbage may pile up to garbageBytes, or to leastPercent of what is in use if that is more.
	garbageBytes = 12 << 20
	leastPercent = 5
	// spareProcs lets a request start while every core is busy with the map. Without spares it
	// would wait for Go's scheduler, which takes up to 10 ms, rather than for the kernel's.
	spareProcs = 4
)

// tuneRuntime fits Go's runtime to a small robot. GOGC and GOMAXPROCS have the last word.
func tuneRuntime() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareProcs)
	}
	if os.Getenv("GOGC") == "" {
		go followLiveHeap()
	}
}

// followLiveHeap keeps the garbage small beside the map. Left alone, the collector lets the
// process grow to twice what is in use. The map holds no pointers, so collecting often is
// cheap. A memory limit would do the same, but collect without pause during a large rebuild.
func followLiveHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for {
		metrics.Read(live)
		debug.SetGCPercent(gcPercent(live[0].Value.Uint64()))
		time.Sleep(time.Second)
	}
}

func gcPercent(live uint64) int {
	return max(leastPercent, int(100*garbageBytes/max(live, garbageBytes)))
}
