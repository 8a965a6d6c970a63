package connect

import (
	"io"
	"os"
	"strings"

	"github.com/rs/zerolog"
	"golang.org/x/sys/unix"

	"github.com/unis/unis/internal/transport"
)

// terminal returns the writer for standard error: readable lines, or else JSON.
func terminal(out *os.File, json bool) io.Writer {
	if json {
		return out
	}
	_, notTerminal := unix.IoctlGetWinsize(int(out.Fd()), unix.TIOCGWINSZ)
	return zerolog.ConsoleWriter{Out: out, TimeFormat: "15:04:05", NoColor: notTerminal != nil}
}

// withRosout returns a writer that sends each line to /rosout, and then to out.
func withRosout(out io.Writer, conn transport.Conn) io.Writer {
	return zerolog.MultiLevelWriter(rosout{conn}, out)
}

// rosout turns zerolog's JSON into the text of a /rosout line. A hook would be simpler, but it
// sees only the message and not the fields.
type rosout struct{ conn transport.Conn }

func (r rosout) Write(event []byte) (int, error) { return r.WriteLevel(zerolog.InfoLevel, event) }

func (r rosout) WriteLevel(level zerolog.Level, event []byte) (int, error) {
	var text strings.Builder
	n, err := zerolog.ConsoleWriter{Out: &text, NoColor: true, PartsOrder: []string{zerolog.MessageFieldName}}.Write(event)
	if err == nil {
		r.conn.Log(level, strings.TrimSpace(text.String()))
	}
	return n, err
}
