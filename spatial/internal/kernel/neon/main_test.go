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
	for source, output := range map[string]string{
		"kernels.tmpl":                           "../neon_arm64.s",
		"../../../../internal/pool/kernels.tmpl": "../../../../internal/pool/neon_arm64.s",
		"../../../../internal/bulk/kernels.tmpl": "../../../../internal/bulk/neon_arm64.s",
	} {
		want, err := generate(source)
		if err != nil {
			t.Fatal(err)
		}
		got, err := os.ReadFile(output)
		if err != nil {
			t.Fatal(err)
		}
		// Releases of objdump spell some instructions differently.
		comment := regexp.MustCompile(` // .*`)
		if comment.ReplaceAllString(string(got), "") != comment.ReplaceAllString(want, "") {
			t.Errorf("%s is out of date: run go generate in its folder", output)
		}
	}
}
