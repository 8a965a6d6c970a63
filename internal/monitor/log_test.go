package monitor

import (
	"testing"
	"time"

	"github.com/rs/zerolog"
)

func TestALastingFaultIsReportedEverMoreSeldom(t *testing.T) {
	log, start, logged := NewLog(zerolog.Nop()), time.Unix(1_700_000_000, 0), 0
	for now := start; now.Sub(start) < time.Hour; now = now.Add(time.Second) {
		if log.due("fault", now) {
			logged++
		}
	}
	if logged < 12 || logged > 20 {
		t.Errorf("an hour gave %d warnings", logged)
	}
	later := start.Add(5 * time.Hour)
	if !log.due("fault", later) || !log.due("fault", later.Add(shortestPause)) || !log.due("another", later) {
		t.Error("a new fault is held back")
	}
}
