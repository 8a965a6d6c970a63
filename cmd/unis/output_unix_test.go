//go:build unix

package main

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAPipeIsWrittenToAndNotReplaced(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe.csv")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	reader, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	succeed(t, "1,2\n", "simplify", "-", "--k", "1", "-o", pipe)
	got := make([]byte, 100)
	if n, err := reader.Read(got); string(got[:n]) != "x,y,count\n1,2,1\n" {
		t.Errorf("got %q and %v", got[:n], err)
	}
}
