package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// endings are ways for a command's work to end. The test binary plays one when endingVariable names it.
var endings = map[string]func(stderr *os.File) int{
	"a mistake": func(stderr *os.File) int { return run([]string{"info", "--no"}, &console{err: stderr}) },
	"a bug":     func(*os.File) int { panic("a bug") },
	"a kill":    func(*os.File) int { _ = syscall.Kill(os.Getpid(), syscall.SIGKILL); select {} },
	"no memory": func(*os.File) int {
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: 1 << 30, Max: 1 << 30})
		return len(make([]byte, len(os.Args)<<31))
	},
}

const endingVariable = "UNIS_TEST_ENDING"

func TestMain(m *testing.M) {
	if ending := endings[os.Getenv(endingVariable)]; ending != nil {
		os.Exit(supervise(ending))
	}
	m.Run()
}

func TestRunningOutOfMemoryGetsOneLineAndOtherEndingsPassThrough(t *testing.T) {
	if testing.Short() {
		t.Skip("an emulator cannot start the test binary again, and the race detector cannot run under a cap on memory")
	}
	for ending, want := range map[string]outcome{
		"a mistake": {code: exitUsage, err: "unknown flag --no"},
		"a bug":     {code: 2, err: "goroutine 1"},
		"a kill":    {code: exitFailed, err: "too large for the memory at hand"},
		"no memory": {code: exitFailed, err: "too large for the memory at hand"},
	} {
		var stderr bytes.Buffer
		command := exec.Command(os.Args[0])
		command.Env, command.Stderr = append(os.Environ(), endingVariable+"="+ending), &stderr
		err := command.Run()
		got := stderr.String()
		if command.ProcessState.ExitCode() != want.code || !strings.Contains(got, want.err) || ending != "a bug" && strings.Count(got, "\n") != 1 {
			t.Errorf("%s: got %v and %q", ending, err, got)
		}
	}
}
