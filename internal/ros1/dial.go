package ros1

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"strings"
	"sync"
)

var (
	dialer = net.Dialer{Timeout: peerTimeout}
	// localAddresses remembers the address of each .local name for as long as it answers.
	localAddresses sync.Map
)

// dialHost connects to the master or to another node. Robots are often named like robot.local, which
// only the C library's mDNS plug-in can resolve. A static program cannot load that, so it asks getent.
func dialHost(ctx context.Context, network, address string) (net.Conn, error) {
	host, port, _ := net.SplitHostPort(address) // The dialer reports a malformed address.
	if !strings.HasSuffix(strings.ToLower(strings.TrimSuffix(host, ".")), ".local") {
		return dialer.DialContext(ctx, network, address)
	}
	if ip, found := resolveLocal(ctx, host); found {
		opened, err := dialer.DialContext(ctx, network, net.JoinHostPort(ip, port))
		if err != nil {
			localAddresses.Delete(host)
		}
		return opened, err
	}
	opened, err := dialer.DialContext(ctx, network, address)
	if errors.As(err, new(*net.DNSError)) {
		return nil, fmt.Errorf("%[1]s is an mDNS name, and `getent ahostsv4 %[1]s` does not find it: "+
			"install libnss-mdns, put the name in /etc/hosts, or use the IP address (%[2]w)", host, err)
	}
	return opened, err
}

// resolveLocal asks for an IPv4 address, since ROS 1 listens on no other by default.
func resolveLocal(ctx context.Context, host string) (ip string, found bool) {
	if known, ok := localAddresses.Load(host); ok {
		return known.(string), true
	}
	ctx, cancel := context.WithTimeout(ctx, peerTimeout/2)
	defer cancel()
	output, _ := exec.CommandContext(ctx, "getent", "ahostsv4", "--", host).Output() // A failure prints no address.
	ip, _, _ = strings.Cut(string(output), " ")
	if _, err := netip.ParseAddr(ip); err != nil {
		return "", false
	}
	localAddresses.Store(host, ip)
	return ip, true
}
