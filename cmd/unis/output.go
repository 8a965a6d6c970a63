package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/unis/unis/internal/livemap/mapfile"
)

// checkOutput finds out, before any long work, whether a result can be written to path.
func checkOutput(path string, inputs ...string) error {
	if path == standardStream {
		return nil
	}
	if info, err := os.Stat(path); err == nil {
		isInput := func(input string) bool {
			other, err := os.Stat(input)
			return err == nil && os.SameFile(info, other)
		}
		switch {
		case info.IsDir():
			return fmt.Errorf("cannot write %s: it is a folder", path)
		case slices.ContainsFunc(inputs, isInput):
			return fmt.Errorf("will not write %s: it is also an input", path)
		case !info.Mode().IsRegular():
			return nil
		}
	}
	target := followLinks(path)
	if err := mapfile.CheckName(filepath.Base(target)); err != nil {
		return cannotWrite(path, err)
	}
	probe, err := os.CreateTemp(filepath.Dir(target), ".unis-*")
	if err != nil {
		return cannotWrite(path, err)
	}
	return cannotWrite(path, errors.Join(probe.Close(), os.Remove(probe.Name())))
}

// write gives path what fill writes. A file is replaced whole or not at all. A
// device or a pipe cannot be, and is written in place.
func (c *console) write(path string, fill func(io.Writer) error) error {
	if path == standardStream {
		return fill(c.out)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		return cannotWrite(path, errors.Join(fill(device), device.Close()))
	}
	target := followLinks(path)
	return cannotWrite(path, mapfile.Replace(filepath.Dir(target), filepath.Base(target), fill))
}

// followLinks returns the file that path leads to, or path if there is none yet.
func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// cannotWrite names the user's path in an error, in place of a temporary file's.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	var failed *fs.PathError
	if errors.As(err, &failed) {
		err = failed.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
