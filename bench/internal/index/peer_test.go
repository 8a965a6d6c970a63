package index

import (
	"bufio"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
)

type discard struct{ io.Writer }

func (discard) Close() error { return nil }

func replying(t *testing.T, reply string) *Peer {
	t.Helper()
	return &Peer{Name: "peer", dir: t.TempDir(), commands: discard{io.Discard}, replies: bufio.NewReader(strings.NewReader(reply))}
}

func TestReplies(t *testing.T) {
	if got, err := replying(t, "5 70 \n").WithLeaf(16).Build(); err != nil || !slices.Equal(got, []time.Duration{5, 70}) {
		t.Errorf("got %v, %v", got, err)
	}
	for reply, want := range map[string]string{
		"": "stopped", "\n": "replied", "soon\n": "replied", "5 refused: too many equal points\n": "peer refused: too many equal points",
	} {
		if _, err := replying(t, reply).WithLeaf(16).Build(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("reply %q: got %v, want %q", reply, err, want)
		}
	}
}

func TestAnswersThatAreCutShortAreRefused(t *testing.T) {
	peer := replying(t, "1\n")
	if err := peer.write("answers", []uint32{1, 7, 3, 8}); err != nil {
		t.Fatal(err)
	}
	if got, err := peer.WithLeaf(16).Answers(nil, Search{K: 1}); err == nil {
		t.Errorf("got %v", got)
	}
}
