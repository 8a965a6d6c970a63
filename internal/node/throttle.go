package node

import (
	"fmt"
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

// throttle logs warnings, but seldom repeats one.
type throttle struct {
	log zerolog.Logger

	mu    sync.Mutex
	quiet map[string]pause
}

type pause struct {
	from   time.Time
	length time.Duration
}

// warn logs a warning unless one with this key was logged lately. Keys are remembered
// for ever, so they must not hold text from outside.
func (t *throttle) warn(key, format string, args ...any) {
	if t.due(key, time.Now()) {
		t.log.Warn().Msg(fmt.Sprintf(format, args...))
	}
}

func (t *throttle) due(key string, now time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	last := t.quiet[key]
	since := now.Sub(last.from)
	if since < last.length {
		return false
	}
	next := pause{now, shortestPause}
	if since < 2*last.length {
		next.length = min(2*last.length, longestPause)
	}
	if t.quiet == nil {
		t.quiet = map[string]pause{}
	}
	t.quiet[key] = next
	return true
}
