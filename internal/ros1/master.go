package ros1

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// master is the ROS master, as one node calls it.
type master struct {
	uri, caller string
}

func (m master) call(ctx context.Context, method string, args ...any) (any, error) {
	return call(ctx, m.uri, method, append([]any{m.caller}, args...)...)
}

// find makes a call that looks up a name, and returns nil if the master does not know it.
func (m master) find(ctx context.Context, method, name string) (any, error) {
	value, err := m.call(ctx, method, name)
	if errors.As(err, new(refusal)) {
		return nil, nil
	}
	return value, err
}

// registration is one topic or service that the master must know of.
type registration struct {
	role   string // "Publisher", "Subscriber" or "Service", as in the master's method names
	name   string
	detail string              // a topic's type, or a service's URI
	peers  func(uris []string) // if set, it gets the nodes that the master names in reply
	known  bool
}

// registry keeps the master informed of a node's topics and services.
type registry struct {
	master  master
	nodeURI string

	mu      sync.Mutex
	entries []*registration
}

// errReplaced means that the master lists another node under this one's name.
var errReplaced = errors.New("another node took this node's name")

func (r *registry) add(entry *registration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.entries = append(r.entries, entry)
}

// sync registers whatever the master does not know. A bare rosmaster has no run id, so
// the sign of a restart is that it has forgotten the node; sync reports when it had.
func (r *registry) sync(ctx context.Context) (forgotten bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.entries[0].known {
		listed, err := r.master.find(ctx, "lookupNode", r.master.caller)
		if err != nil {
			return false, err
		}
		if forgotten = listed == nil; !forgotten && listed != r.nodeURI {
			return false, errReplaced
		}
	}
	for _, entry := range r.entries {
		entry.known = entry.known && !forgotten
	}
	for _, entry := range r.entries {
		if !entry.known {
			if err := r.register(ctx, entry); err != nil {
				return forgotten, err
			}
		}
	}
	return forgotten, nil
}

func (r *registry) register(ctx context.Context, entry *registration) error {
	reply, err := r.master.call(ctx, "register"+entry.role, entry.name, entry.detail, r.nodeURI)
	if err != nil {
		return err
	}
	entry.known = true
	if list, ok := reply.([]any); ok && entry.peers != nil {
		uris, _ := listOf[string](list)
		entry.peers(uris)
	}
	return nil
}

// remove unregisters one entry.
func (r *registry) remove(ctx context.Context, entry *registration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.entries = slices.DeleteFunc(r.entries, func(e *registration) bool { return e == entry })
	r.unregister(ctx, entry)
}

// withdraw unregisters everything.
func (r *registry) withdraw(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, entry := range r.entries {
		r.unregister(ctx, entry)
	}
}

// unregister spares the entries of a node that has taken this one's name, since the master matches the URIs.
func (r *registry) unregister(ctx context.Context, entry *registration) {
	uri := r.nodeURI
	if entry.role == "Service" {
		uri = entry.detail
	}
	// A master that is gone has nothing left to forget.
	_, _ = r.master.call(ctx, "unregister"+entry.role, entry.name, uri)
}
