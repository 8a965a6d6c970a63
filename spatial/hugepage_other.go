//go:build !linux

package spatial

const hugePage = 2 << 20

func adviseHugePages[T any]([]T) {}
