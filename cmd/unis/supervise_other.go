//go:build !linux

package main

import "os"

func supervise(work func(stderr *os.File) int) int { return work(os.Stderr) }
