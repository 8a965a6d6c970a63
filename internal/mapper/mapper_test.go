package mapper

import (
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/frames"
	"github.com/unis/unis/internal/monitor"
)

func TestReadersNeitherWaitForAChangeNorSeePartOfIt(t *testing.T) {
	parameters, _, err := config.New(map[string]any{"map_frame": "before"})
	if err != nil {
		t.Fatal(err)
	}
	log := monitor.NewLog(zerolog.Nop())
	m, err := New(config.NewLive(parameters), frames.New("", time.Now, log), log)
	if err != nil {
		t.Fatal(err)
	}
	expect := func(frame string, restarts int) {
		t.Helper()
		s := m.Snapshot()
		defer s.Release()
		if s.Frame != frame || s.Counts.Restarts != restarts {
			t.Errorf("got the frame %q after %d restarts", s.Frame, s.Counts.Restarts)
		}
	}
	m.write(func() {
		m.live.SetFrame("after")
		m.next.counts.Restarts++
		expect("before", 0)
	})
	expect("after", 1)
}
