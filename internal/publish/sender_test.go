package publish

import (
	"testing"
	"time"

	"github.com/unis/unis/internal/mapper"
)

func TestWhenALatchedTopicIsSent(t *testing.T) {
	s := sender{output: output{revision: func(*mapper.Snapshot) any { return 0 }}, cost: 10 * time.Millisecond}
	for _, c := range []struct {
		changed, listened bool
		since             time.Duration
		want              bool
	}{
		{true, true, 0, true}, {false, true, time.Second, false}, {false, true, refresh, true},
		{true, false, time.Second, false}, {true, false, longestIdle, true}, {false, false, time.Hour, false},
	} {
		if s.wanted(c.changed, c.listened, c.since) != c.want {
			t.Errorf("%+v", c)
		}
	}
}
