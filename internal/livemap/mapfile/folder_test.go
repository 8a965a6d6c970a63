package mapfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func load(dir, name string) (*Map, error) {
	file, err := Open(dir, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return Read(file)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func store(dir, name string, points int) error {
	return Replace(dir, name, func(w io.Writer) error { return Write(w, mapOf(points)) })
}

// wantFolder checks that dir has so many entries, and a whole map of so many points.
func wantFolder(t *testing.T, dir string, entries, points int) {
	t.Helper()
	m, err := load(dir, "map")
	must(t, err)
	found, err := os.ReadDir(dir)
	must(t, err)
	if len(m.Points) != points || len(found) != entries {
		t.Fatalf("got %d points and the entries %v, want %d points and %d entries", len(m.Points), found, points, entries)
	}
}

func TestOnlyPlainNamesAreTaken(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "maps")
	must(t, store(parent, "map", 1))
	must(t, store(dir, "map", 2))
	for _, name := range []string{
		"", ".", "..", "../map", "a/b", `a\b`, filepath.Join(parent, "map"), ".hidden", "a\x00b", "a\nb", strings.Repeat("x", 256),
	} {
		_, opening := load(dir, name)
		for _, err := range []error{opening, store(dir, name, 3)} {
			if err == nil || !strings.HasPrefix(err.Error(), "name must") {
				t.Errorf("%q: got the error %v", name, err)
			}
		}
	}
	must(t, store(dir, strings.Repeat("x", 255), 3))
	wantFolder(t, parent, 2, 1)
	wantFolder(t, dir, 2, 2)
}

func TestLinksDoNotLeadOutOfTheFolder(t *testing.T) {
	outside, dir := t.TempDir(), t.TempDir()
	must(t, store(outside, "map", 1))
	must(t, os.Symlink(filepath.Join(outside, "map"), filepath.Join(dir, "map")))
	if _, err := load(dir, "map"); err == nil {
		t.Error("a map was read through a link that leads outside")
	}
	must(t, store(dir, "map", 2))
	wantFolder(t, outside, 1, 1)
	wantFolder(t, dir, 1, 2)

	must(t, os.Symlink("map", filepath.Join(dir, "latest")))
	_, err := load(dir, "latest")
	must(t, err)
}

func TestOnlyRegularFilesAreRead(t *testing.T) {
	dir := t.TempDir()
	must(t, syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600))
	must(t, os.Mkdir(filepath.Join(dir, "folder"), 0o700))
	for _, name := range []string{"pipe", "folder"} {
		if _, err := load(dir, name); err == nil || !strings.Contains(err.Error(), "not a regular file") {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}

func TestOtherWaysOutOfTheFolder(t *testing.T) {
	for name, link := range map[string]func(outside, entry string) error{
		"a hard link": func(outside, entry string) error { return os.Link(filepath.Join(outside, "map"), entry) },
		"a relative link": func(outside, entry string) error {
			return os.Symlink(filepath.Join("..", filepath.Base(outside), "map"), entry)
		},
		"a link to nothing yet": func(outside, entry string) error { return os.Symlink(filepath.Join(outside, "new"), entry) },
		"a link to a folder":    os.Symlink,
		"a link through a linked folder": func(outside, entry string) error {
			return errors.Join(os.Symlink(outside, entry+"s"), os.Symlink("maps/map", entry))
		},
		"a link to itself": func(_, entry string) error { return os.Symlink("map", entry) },
		"a pipe":           func(_, entry string) error { return syscall.Mkfifo(entry, 0o600) },
	} {
		t.Run(name, func(t *testing.T) {
			outside, dir := t.TempDir(), t.TempDir()
			must(t, store(outside, "map", 1))
			must(t, link(outside, filepath.Join(dir, "map")))
			// A hard link is a file in the folder like any other, so it may be read.
			if _, err := load(dir, "map"); (err == nil) != (name == "a hard link") {
				t.Errorf("opening gave the error %v", err)
			}
			must(t, store(dir, "map", 2))
			wantFolder(t, outside, 1, 1)
		})
	}
}

func TestASaveStaysInAFolderThatIsSwappedMeanwhile(t *testing.T) {
	outside, dir := t.TempDir(), filepath.Join(t.TempDir(), "maps")
	must(t, store(outside, "map", 1))
	must(t, Replace(dir, "map", func(w io.Writer) error {
		return errors.Join(os.Rename(dir, dir+".old"), os.Symlink(outside, dir), Write(w, mapOf(2)))
	}))
	wantFolder(t, outside, 1, 1)
	wantFolder(t, dir+".old", 1, 2)
}

func TestAPipeInPlaceOfTheFolderIsRefused(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "maps")
	must(t, syscall.Mkfifo(dir, 0o600))
	_, opening := load(dir, "map")
	for _, err := range []error{opening, store(dir, "map", 1)} {
		if err == nil || !strings.Contains(err.Error(), "not a directory") {
			t.Errorf("got the error %v", err)
		}
	}
}

// fullDisk takes some bytes, and then fails as a file on a full disk does.
type fullDisk struct {
	io.Writer
	room int
}

func (d *fullDisk) Write(data []byte) (int, error) {
	n, _ := d.Writer.Write(data[:min(len(data), d.room)])
	if d.room -= n; n < len(data) {
		return n, &fs.PathError{Op: "write", Path: "draft", Err: syscall.ENOSPC}
	}
	return n, nil
}

func TestAFullDiskLeavesTheEarlierFileAndNoDraft(t *testing.T) {
	dir, m := t.TempDir(), mapOf(50_000)
	must(t, store(dir, "map", 1))
	size := len(encoded(t, m))
	for _, room := range []int{0, size / 2, size - 10, size - 1} {
		err := Replace(dir, "map", func(w io.Writer) error { return Write(&fullDisk{w, room}, m) })
		if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), dir) {
			t.Errorf("with room for %d bytes, got the error %v", room, err)
		}
		wantFolder(t, dir, 1, 1)
	}
}

const victimFolder = "UNIS_TEST_VICTIM_FOLDER"

// saveHalfAndWait runs in a child process, which is killed while it waits.
func saveHalfAndWait(t *testing.T, dir string) {
	data := encoded(t, mapOf(50_000))
	must(t, Replace(dir, "map", func(w io.Writer) error {
		_, err := w.Write(data[:len(data)/2])
		must(t, err)
		fmt.Println("halfway")
		_, _ = io.Copy(io.Discard, os.Stdin)
		return errors.New("the parent went away")
	}))
}

func TestAKillInMidSaveLeavesTheEarlierFile(t *testing.T) {
	if dir := os.Getenv(victimFolder); dir != "" {
		saveHalfAndWait(t, dir)
	}
	dir := t.TempDir()
	must(t, store(dir, "map", 1))
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), victimFolder+"="+dir)
	_, err := victim.StdinPipe()
	must(t, err)
	output, err := victim.StdoutPipe()
	must(t, err)
	if err = victim.Start(); errors.Is(err, syscall.ENOEXEC) {
		t.Skip("under an emulator the test cannot start itself")
	}
	must(t, err)
	line, _ := bufio.NewReader(output).ReadString('\n')
	must(t, victim.Process.Kill())
	if err := victim.Wait(); err == nil || line != "halfway\n" {
		t.Fatalf("the child said %q and ended with %v", line, err)
	}
	wantFolder(t, dir, 2, 1)

	// The draft could be another node's, so a save removes it only once it is old.
	drafts, err := filepath.Glob(filepath.Join(dir, draftPrefix+"*"))
	must(t, err)
	must(t, store(dir, "map", 2))
	wantFolder(t, dir, 2, 2)
	must(t, os.Chtimes(drafts[0], time.Time{}, time.Now().Add(-2*abandonedAfter)))
	must(t, store(dir, "map", 3))
	wantFolder(t, dir, 1, 3)
}
