package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
)

// A Go program cannot recover from running out of memory: the runtime prints every stack, or
// the kernel kills it without a word. So unis works in a child process, and the parent explains.

// stderrVariable tells the child which descriptor is the user's standard error. Descriptor 2,
// where the runtime writes, leads to the parent.
const stderrVariable = "UNIS_WORKER_STDERR"

// supervise runs work in a child process, or in this one if there can be none, and returns its exit code.
func supervise(work func(stderr *os.File) int) int {
	if fd, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		return work(os.NewFile(uintptr(fd), "standard error"))
	}
	fd, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return work(os.Stderr)
	}
	var crash bytes.Buffer
	child := &exec.Cmd{
		Path: "/proc/self/exe", Args: os.Args, Env: append(os.Environ(), stderrVariable+"="+strconv.Itoa(fd)),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: &crash,
		SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	runtime.LockOSThread() // The child is killed when the thread that started it ends.
	if _ = child.Run(); child.ProcessState == nil {
		return work(os.Stderr)
	}
	status, _ := child.ProcessState.Sys().(syscall.WaitStatus)
	return explainEnd(os.Stderr, status, crash.Bytes())
}

var outOfMemory = regexp.MustCompile(`(?m)^(fatal error|runtime): .*(out of memory|cannot allocate memory)`)

// explainEnd tells the user what the child could not, and returns the exit code.
func explainEnd(stderr io.Writer, status syscall.WaitStatus, crash []byte) int {
	switch {
	case outOfMemory.Match(crash):
		fmt.Fprintln(stderr, "unis: the input is too large for the memory at hand")
		return exitFailed
	case status.Signal() == syscall.SIGKILL:
		fmt.Fprintln(stderr, "unis: killed, most likely because the input is too large for the memory at hand")
		return exitFailed
	}
	_, _ = stderr.Write(crash) // There is nowhere else to report a failure.
	if status.Signaled() {
		return 128 + int(status.Signal())
	}
	return status.ExitStatus()
}
