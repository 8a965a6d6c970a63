package monitor

import (
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// The pause after a warning doubles while its cause lasts, so a fault that stays for
// days does not fill the disk.
const (
	shortestPause = 5 * time.Second
	longestPause  = 5 * time.Minute
)

// Log is the node's logger. It is safe for concurrent use.
type Log struct {
	zerolog.Logger

	mu     sync.Mutex
	pauses map[string]pause
}

type pause struct {
	from   time.Time
	length time.Duration
}

// NewLog returns a Log that writes to logger.
func NewLog(logger zerolog.Logger) *Log { return &Log{Logger: logger, pauses: map[string]pause{}} }

// WarnThrottled logs a warning unless one with this key was logged lately. Keys are
// remembered for ever, so they must not hold text from outside.
func (l *Log) WarnThrottled(key, format string, args ...any) {
	if l.due(key, time.Now()) {
		l.Warn().Msgf(format, args...)
	}
}

func (l *Log) due(key string, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	last := l.pauses[key]
	since := now.Sub(last.from)
	if since < last.length {
		return false
	}
	next := pause{now, shortestPause}
	if since < 2*last.length {
		next.length = min(2*last.length, longestPause)
	}
	l.pauses[key] = next
	return true
}

// Safely turns a panic into an error, so that one bad message cannot cost the map.
func (l *Log) Safely(what string, do func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("internal error in %s: %v", what, p)
			stack := make([]byte, 4096)
			l.WarnThrottled("panic in "+what, "%v\n%s", err, stack[:runtime.Stack(stack, false)])
		}
	}()
	return do()
}

// Guard is [Log.Safely] for work that has nobody to return an error to. The log has it.
func (l *Log) Guard(what string, do func()) {
	_ = l.Safely(what, func() error { do(); return nil })
}
