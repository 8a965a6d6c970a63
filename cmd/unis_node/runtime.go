package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// memoryFloor is the memory that Go may use before it collects more eagerly than usual.
	memoryFloor = 256 << 20
	// memorySlack covers stacks and the runtime's own tables.
	memorySlack = 32 << 20
	// spareProcs lets a request start while every core is busy with the map. Without spares it
	// would wait for Go's scheduler, which takes up to 10 ms, rather than for the kernel's.
	spareProcs = 4
)

// tuneRuntime fits Go's runtime to a small robot. GOMEMLIMIT and GOMAXPROCS have the last word.
func tuneRuntime() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareProcs)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		go followLiveHeap()
	}
}

// followLiveHeap keeps the soft memory limit a little above what is in use. Left alone, the
// collector lets the process grow to twice its map, while under a fixed limit it would
// run without pause once a large max_points had filled.
func followLiveHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for {
		metrics.Read(live)
		debug.SetMemoryLimit(memoryLimit(int64(live[0].Value.Uint64())))
		time.Sleep(time.Second)
	}
}

func memoryLimit(live int64) int64 { return max(memoryFloor, live+live/4+memorySlack) }
