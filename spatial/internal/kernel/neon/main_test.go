package main

import (
	"os"
	"os/exec"
	"regexp"
	"testing"
)

func TestCommittedKernelsAreCurrent(t *testing.T) {
	if _, err := exec.LookPath(binutils + "as"); err != nil {
		t.Skipf("needs Debian's binutils-aarch64-linux-gnu: %v", err)
	}
	want, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile("../neon_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	// Releases of objdump spell some instructions differently.
	comment := regexp.MustCompile(` // .*`)
	if comment.ReplaceAllString(string(got), "") != comment.ReplaceAllString(want, "") {
		t.Error("neon_arm64.s is out of date: run go generate ./spatial/...")
	}
}
