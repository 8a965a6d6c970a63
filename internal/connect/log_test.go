package connect

import (
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

type recorder struct {
	transport.Conn
	lines []string
}

func (r *recorder) Log(level zerolog.Level, text string) {
	r.lines = append(r.lines, level.String()+": "+text)
}

func TestLinesReachRosoutWithTheirFields(t *testing.T) {
	var conn recorder
	var out strings.Builder
	log := zerolog.New(withRosout(&out, &conn)).Level(zerolog.InfoLevel).With().Timestamp().Logger()
	log.Debug().Msg("too fine")
	log.Warn().Str("topic", "/scan").Msg("dropped a cloud")
	if got, want := strings.Join(conn.lines, "\n"), "warn: dropped a cloud topic=/scan"; got != want {
		t.Errorf("/rosout got %q, want %q", got, want)
	}
	if !strings.Contains(out.String(), `"message":"dropped a cloud"`) {
		t.Errorf("the terminal got %q", out.String())
	}
}
