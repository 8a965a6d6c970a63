package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/release"
)

const version = release.Version

// The exit codes.
const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
)

const description = `Exact nearest-neighbour search and k-means on files of points.

Reads PCD, PLY, delimited text, TUM and KITTI poses, KITTI scans, NumPy arrays, OBJ, OFF, a ROS map.yaml, the Porto taxi table and the node's saved maps, gzipped or not. A file named - is standard input or output. Exits with 1 if the work fails and with 2 if the arguments are wrong.`

// commandLine is the grammar of the arguments. The parser calls the chosen
// command's AfterApply, which checks its flags, and then its Run.
type commandLine struct {
	Query    queryCommand     `cmd:"" help:"Print the points that are nearest to a place, or within a radius of it."`
	Info     infoCommand      `cmd:"" help:"Describe a file's points and the tree that they make."`
	Convert  convertCommand   `cmd:"" help:"Write a file's points as PCD, PLY, CSV or a saved map."`
	Simplify simplifyCommand  `cmd:"" help:"Reduce a file's points to k centroids by k-means."`
	Train    trainCommand     `cmd:"" help:"Fit a strategy selector to your data and this processor."`
	Bench    benchCommand     `cmd:"" help:"Measure this machine on simulated lidar scans."`
	Version  kong.VersionFlag `help:"Print the version."`
}

// console is the standard streams. Results go to out, and all else to err.
type console struct {
	in       io.Reader
	out, err io.Writer
	// memory is how many bytes are left for files' points, or 0 for any number.
	memory int64
}

func (c *console) notef(format string, args ...any) {
	fmt.Fprintf(c.err, "unis: note: "+format+"\n", args...)
}

// usageError is a mistake in the arguments that shows only once a file has been read.
type usageError struct{ error }

func main() {
	os.Exit(supervise(func(stderr *os.File) int {
		memory := limits.MemoryAtHand()
		// Near the limit, the collector frees garbage before it asks the system for more.
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), max(memory/4*3, 32<<20)))
		return run(os.Args[1:], &console{os.Stdin, os.Stdout, stderr, memory})
	}))
}

// run carries out a command line and returns the exit code.
func run(args []string, c *console) int {
	if len(args) == 0 {
		run([]string{"--help"}, &console{out: c.err})
		return exitUsage
	}
	if args[0] == "help" {
		args = append(slices.Clone(args[1:]), "--help")
	}
	answered := false // By --help or --version.
	parser := kong.Must(&commandLine{},
		kong.Name("unis"),
		kong.Description(description),
		kong.Vars{"version": version},
		kong.Writers(c.out, c.err),
		kong.Exit(func(int) { answered = true }),
		kong.WithHyphenPrefixedParameters(true), // This allows --at -1,2,3.
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
	)
	command, err := parser.Parse(args)
	if answered {
		return exitOK
	}
	if err != nil {
		err = usageError{err}
	} else {
		err = command.Run(c)
	}
	return report(c, err)
}

func report(c *console, err error) (exitCode int) {
	var usage usageError
	switch {
	case err == nil:
		return exitOK
	case errors.As(err, &usage):
		fmt.Fprintf(c.err, "unis: %v (see --help)\n", err)
		return exitUsage
	}
	fmt.Fprintf(c.err, "unis: %v\n", err)
	return exitFailed
}

// checkCount explains a flag whose value is not from 1 to most.
func checkCount(flag string, value, most int) error {
	if value < 1 || value > most {
		return fmt.Errorf("--%s must be from 1 to %d, not %d", flag, most, value)
	}
	return nil
}
