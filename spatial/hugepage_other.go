//go:build !linux

package spatial

func adviseHugePages[T any]([]T) {}
