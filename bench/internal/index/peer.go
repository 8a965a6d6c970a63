package index

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/unis/unis/bench/internal/dataset"
)

// drivers are the commands that start the peers, by their paths from the top of the
// checkout. bench.mk builds them.
var drivers = map[string]struct {
	command []string
	mode    string
}{
	"nanoflann":         {[]string{"build/bench/nanoflann"}, "static"},
	"nanoflann-dynamic": {[]string{"build/bench/nanoflann"}, "dynamic"},
	"kiddo":             {[]string{"build/bench/cargo/release/kiddo-driver"}, "static"},
	"kiddo-mutable":     {[]string{"build/bench/cargo/release/kiddo-driver"}, "dynamic"},
	"pykdtree":          {[]string{"build/bench/venv/bin/python", "bench/peers/pykdtree_driver.py"}, "static"},
	"octomap":           {[]string{"build/bench/octomap"}, "dynamic"},
	"scikit-learn":      {[]string{"build/bench/venv/bin/python", "bench/peers/sklearn_driver.py"}, "static"},
}

// hugePages has malloc ask for transparent huge pages, as our tree does. It needs glibc 2.35.
const hugePages = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"

// Peer is a running driver that holds one set of points.
type Peer struct {
	Name     string
	dir      string
	process  *exec.Cmd
	commands io.WriteCloser
	replies  *bufio.Reader
}

// Start starts the named peer on one thread. The caller closes it.
func Start(ctx context.Context, name string, set *dataset.Set) (*Peer, error) {
	dir, err := os.MkdirTemp("", "unis-bench-")
	if err != nil {
		return nil, err
	}
	p := &Peer{Name: name, dir: dir}
	if err := errors.Join(p.write("points", set.Coords), p.write("scans", set.Scans)); err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	if err := p.launch(ctx, set.Dims); err != nil {
		return nil, errors.Join(fmt.Errorf("start %s, which make bench-tools builds: %w", name, err), os.RemoveAll(dir))
	}
	return p, nil
}

func (p *Peer) launch(ctx context.Context, dims int) error {
	top, err := os.Getwd()
	if err != nil {
		return err
	}
	var args []string
	for _, path := range drivers[p.Name].command {
		args = append(args, filepath.Join(top, path))
	}
	args = append(args, drivers[p.Name].mode, strconv.Itoa(dims))
	p.process = exec.CommandContext(ctx, args[0], args[1:]...)
	p.process.Dir, p.process.Stderr = p.dir, os.Stderr
	p.process.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", hugePages)
	if p.commands, err = p.process.StdinPipe(); err != nil {
		return err
	}
	replies, err := p.process.StdoutPipe()
	if err != nil {
		return err
	}
	p.replies = bufio.NewReader(replies)
	return p.process.Start()
}

// Close ends the driver and removes its files. A driver that failed has already said
// so on standard error and has failed a command, so there is nothing left to return.
func (p *Peer) Close() {
	_ = p.commands.Close()
	_ = p.process.Wait()
	_ = os.RemoveAll(p.dir)
}

// WithLeaf returns the peer's index with leaves of that size.
func (p *Peer) WithLeaf(size int) Index { return peerIndex{p, size} }

// KMeans is the peer as a Clusterer.
func (p *Peer) KMeans(starts []float32, iterations int) ([]float32, time.Duration, error) {
	if err := p.write("queries", starts); err != nil {
		return nil, 0, err
	}
	times, err := p.ask(fmt.Sprintf("kmeans 0 %d 1", iterations))
	if err != nil {
		return nil, 0, err
	}
	centroids, err := readAnswers[float32](p)
	return centroids, times[0], err
}

// ask sends one command and returns the times of its reply, of which there is at least one.
func (p *Peer) ask(command string) ([]time.Duration, error) {
	if _, err := fmt.Fprintln(p.commands, command); err != nil {
		return nil, fmt.Errorf("%s has stopped: %w", p.Name, err)
	}
	reply, err := p.replies.ReadString('\n')
	if err != nil {
		return nil, fmt.Errorf("%s stopped at %q: %w", p.Name, command, err)
	}
	if _, reason, refused := strings.Cut(reply, "refused: "); refused {
		return nil, fmt.Errorf("%s %w: %s", p.Name, ErrRefused, strings.TrimSpace(reason))
	}
	var times []time.Duration
	for field := range strings.SplitSeq(strings.TrimSpace(reply), " ") {
		nanoseconds, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%s replied %q to %q", p.Name, reply, command)
		}
		times = append(times, time.Duration(nanoseconds))
	}
	return times, nil
}

func (p *Peer) write(name string, words any) error {
	data, err := binary.Append(nil, binary.LittleEndian, words)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(p.dir, name), data, 0o600)
}

func readAnswers[T uint32 | float32](p *Peer) ([]T, error) {
	data, err := os.ReadFile(filepath.Join(p.dir, "answers"))
	if err != nil {
		return nil, err
	}
	words := make([]T, len(data)/4)
	_, err = binary.Decode(data, binary.LittleEndian, words)
	return words, err
}

type peerIndex struct {
	peer *Peer
	leaf int
}

func (x peerIndex) Build() ([]time.Duration, error) {
	return x.peer.ask(fmt.Sprintf("build %d 0 0", x.leaf))
}

func (x peerIndex) Time(queries []float32, s Search) (time.Duration, error) {
	return x.search(queries, s, 0)
}

func (x peerIndex) Answers(queries []float32, s Search) ([][]uint32, error) {
	if _, err := x.search(queries, s, 1); err != nil {
		return nil, err
	}
	words, err := readAnswers[uint32](x.peer)
	if err != nil {
		return nil, err
	}
	var answers [][]uint32
	for len(words) > 0 {
		end := 1 + int(words[0])
		if end > len(words) {
			return nil, fmt.Errorf("the answers of %s are cut short", x.peer.Name)
		}
		answers, words = append(answers, words[1:end]), words[end:]
	}
	return answers, nil
}

func (x peerIndex) search(queries []float32, s Search, keep int) (time.Duration, error) {
	if err := x.peer.write("queries", queries); err != nil {
		return 0, err
	}
	verb, size, extra := "knn", any(s.K), ""
	switch {
	case s.K == 0:
		verb, size = "radius", s.Radius
	case s.K == NodeCap: // No radius of the benchmark holds so many, so the peer is spared the cap.
		verb, size = "sorted", s.Radius
	case s.Radius > 0:
		verb, extra = "capped", fmt.Sprint(" ", s.Radius)
	case s.Batch:
		verb = "batch"
	}
	times, err := x.peer.ask(fmt.Sprintf("%s %d %v %d%s", verb, x.leaf, size, keep, extra))
	if err != nil {
		return 0, err
	}
	return times[0], nil
}
