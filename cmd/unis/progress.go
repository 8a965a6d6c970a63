package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/schollz/progressbar/v3"
)

// unknownTotal makes a bar show a count and the time so far, in place of a share.
const unknownTotal = -1

// redrawPeriod is how often a bar is drawn. A job that ends sooner shows none.
const redrawPeriod = 250 * time.Millisecond

var isTerminal = func(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && isatty.IsTerminal(file.Fd())
}

// watch shows how far a job is, if standard error is a terminal, until stop is called.
// The job counts in done. Nothing else may write to the terminal meanwhile.
func (c *console) watch(job string, done *atomic.Int64, total int64, options ...progressbar.Option) (stop func()) {
	if !isTerminal(c.err) {
		return func() {}
	}
	var drawing sync.WaitGroup
	stopped := make(chan struct{})
	drawing.Go(func() {
		var bar *progressbar.ProgressBar
		for {
			select {
			case <-time.After(redrawPeriod):
			case <-stopped:
				if bar != nil {
					_ = bar.Clear() // A bar that cannot be drawn must not stop the job.
				}
				return
			}
			if bar == nil {
				bar = progressbar.NewOptions64(total, append(options,
					progressbar.OptionSetWriter(c.err),
					progressbar.OptionSetDescription(printable(job)),
					progressbar.OptionSetWidth(20),
					progressbar.OptionSetSpinnerChangeInterval(0))...)
			}
			_ = bar.Set64(done.Load())
		}
	})
	return sync.OnceFunc(func() {
		close(stopped)
		drawing.Wait()
	})
}

// countingReader counts the bytes that are read through it.
type countingReader struct {
	io.Reader
	bytes atomic.Int64
}

func (r *countingReader) Read(p []byte) (n int, err error) {
	n, err = r.Reader.Read(p)
	r.bytes.Add(int64(n))
	return n, err
}

// showProgress returns a function that shows the share of a job that is done: as
// a bar on a terminal, and in a log as a line for each tenth.
func showProgress(w io.Writer, job string) func(done float64) {
	if isTerminal(w) {
		bar := progressbar.NewOptions(100,
			progressbar.OptionSetWriter(w),
			progressbar.OptionSetDescription(job),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionClearOnFinish())
		return func(done float64) { _ = bar.Set(int(100 * done)) } // A bar that cannot be drawn must not stop the job.
	}
	shown := 0
	return func(done float64) {
		if tenths := int(10 * done); tenths > shown {
			shown = tenths
			fmt.Fprintf(w, "unis: %s: %d%%\n", job, 10*tenths)
		}
	}
}
