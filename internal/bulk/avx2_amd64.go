//go:build !purego

package bulk

import "golang.org/x/sys/cpu"

// hasAVX2 is read by each kernel, which jumps to its plain twin on older processors.
var hasAVX2 = cpu.X86.HasAVX2
