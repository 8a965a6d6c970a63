package ros1

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
)

// test/ros1_only has the name that is found.
func TestALocalNameThatCannotBeFoundIsExplained(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // as in the container image, which has no getent
	dialer.Resolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.New("this test asks no name server")
	}}
	defer func() { dialer.Resolver = nil }()
	_, err := master{uri: "http://absent.local:11311/"}.call(t.Context(), "getPid")
	if err == nil || !strings.Contains(err.Error(), "absent.local is an mDNS name") {
		t.Errorf("got %v", err)
	}
}
