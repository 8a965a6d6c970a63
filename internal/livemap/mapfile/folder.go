package mapfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"time"
	"unicode"

	"github.com/unis/unis/internal/limits"
)

const (
	// draftPrefix begins the name of a file that is still being written.
	draftPrefix = ".unis-draft-"
	// A draft untouched for this long was left by a node that died while saving. A newer
	// one may belong to another node that shares the folder.
	abandonedAfter = 10 * time.Minute
)

// CheckName reports why name cannot be that of a saved map, if it cannot.
func CheckName(name string) error {
	switch {
	case name == "" || len(name) > limits.NameBytes:
		return fmt.Errorf("name must be from 1 to %d bytes long", limits.NameBytes)
	case strings.ContainsAny(name, `/\`):
		return errors.New("name must be a file name inside map_dir, not a path")
	case strings.HasPrefix(name, "."):
		return errors.New("name must not begin with a dot")
	case strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("name must not hold control characters")
	}
	return nil
}

// Open opens the map called name in dir. It follows no link that leads out of dir.
func Open(dir, name string) (*os.File, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	return OpenInside(dir, name)
}

// OpenInside is [Open] for a file that a map refers to, which may be in a folder below dir.
func OpenInside(dir, path string) (*os.File, error) {
	root, err := openFolder(dir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = root.Close() }()
	// Without O_NONBLOCK, opening a named pipe would wait for ever.
	file, err := root.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, inFolder(dir, err)
	}
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, errors.Join(errors.New("it is not a regular file"), err, file.Close())
	}
	return file, nil
}

// Replace gives the file name in dir what write writes, making dir if it must. The new
// file is on disk when Replace returns nil, and the old one is whole until then. If name
// is a symbolic link, the link is replaced and its target is left alone.
func Replace(dir, name string, write func(io.Writer) error) error {
	if err := CheckName(name); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	root, err := openFolder(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	removeAbandonedDrafts(root)

	draft := draftPrefix + rand.Text()
	if err = writeDurably(root, draft, write); err == nil {
		err = root.Rename(draft, name)
	}
	if err != nil {
		_ = root.Remove(draft) // If this fails too, a later save removes it.
		return inFolder(dir, err)
	}
	return syncFolder(root)
}

// openFolder pins dir, so that swapping it for another changes nothing. The slash makes the
// system refuse anything but a folder, where opening a named pipe would wait for ever.
func openFolder(dir string) (*os.Root, error) {
	root, err := os.OpenRoot(dir + "/")
	if err != nil {
		return nil, inFolder(dir, err)
	}
	return root, nil
}

func writeDurably(root *os.Root, name string, write func(io.Writer) error) error {
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	return err
}

// syncFolder makes a rename survive a loss of power.
func syncFolder(root *os.Root) error {
	folder, err := root.Open(".")
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// removeAbandonedDrafts is housekeeping, so its failures do not stop a save.
func removeAbandonedDrafts(root *os.Root) {
	drafts, _ := fs.Glob(root.FS(), draftPrefix+"*")
	for _, name := range drafts {
		if info, err := root.Lstat(name); err == nil && time.Since(info.ModTime()).Abs() > abandonedAfter {
			_ = root.Remove(name)
		}
	}
}

// inFolder keeps the cause of a system error, and names the folder rather than the
// system call and a draft that the user never heard of.
func inFolder(dir string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("in %s: %w", dir, err)
}
