package ros1

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/unis/unis/internal/transport"
)

// parameters mirrors the values in force on the master, where ROS 1 keeps parameters.
// The master accepts any value, so a refusal can only put the old one back.
//
// A nested parameter has a name, such as lidar.topic, and a key on the master, lidar/topic.
// A user may also write the name as a key, and then both keys are kept in step.
type parameters struct {
	// lost is set while the master may lack values through no wish of the user's. Only then
	// are they restored: roslaunch clears the namespace for a node that will replace this one.
	lost atomic.Bool

	mu       sync.Mutex
	seen     map[string]any        // the node's namespace when it was last read, by key
	declared map[string]*parameter // by name
	change   func(values map[string]any) error
}

type parameter struct {
	transport.Parameter
	ours bool // the master has it only because this node put it there
}

func nameOf(key string) string { return strings.ReplaceAll(key, "/", ".") }

func keyOf(name string) string { return strings.ReplaceAll(name, ".", "/") }

// fileSection is where the values of a ROS 2 parameter file land when rosparam loads it into
// the node's namespace. They count at the start, so that one file serves both versions.
const fileSection = "ros__parameters/"

// readOverrides adds the master's values to those of the command line, which win.
func (c *conn) readOverrides(ctx context.Context) error {
	stored, fromFile, err := c.readNamespace(ctx)
	if err != nil {
		return err
	}
	simulated, err := c.master.find(ctx, "getParam", "/"+useSimTime)
	if err != nil {
		return err
	}
	if stray, _ := c.master.find(ctx, "getParam", "/**"); stray != nil {
		c.log.Warn().Msg(`a parameter file that starts with /** was loaded, which reaches no node on ROS 1: start it with "**" instead`)
	}
	c.parameters.seen = stored
	overrides := map[string]any{useSimTime: simulated}
	for _, source := range []map[string]any{fromFile, stored, c.overrides} {
		for _, key := range slices.Sorted(maps.Keys(source)) {
			overrides[nameOf(key)] = source[key]
		}
	}
	c.overrides = overrides
	return nil
}

// readNamespace returns the node's private parameters by key, and apart from them those in a fileSection.
func (c *conn) readNamespace(ctx context.Context) (values, fromFile map[string]any, err error) {
	tree, err := c.master.find(ctx, "getParam", c.node)
	values, fromFile = map[string]any{}, map[string]any{}
	flatten(values, "", tree)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if _, name, ok := strings.Cut(key, fileSection); ok {
			fromFile[name] = values[key]
			delete(values, key)
		}
	}
	return values, fromFile, err
}

func flatten(values map[string]any, name string, tree any) {
	if children, ok := tree.(map[string]any); ok {
		for child, subtree := range children {
			flatten(values, path.Join(name, child), subtree)
		}
	} else if name != "" {
		values[name] = parameterValue(tree)
	}
}

// parameterValue gives a list the narrowest type that holds its items. An empty list, and
// one that mixes kinds, become text, which leaves it to the node to refuse them by name.
func parameterValue(value any) any {
	items, ok := value.([]any)
	if !ok {
		return value
	}
	texts, numbers := make([]string, len(items)), slices.Clone(items)
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
		if whole, ok := item.(int64); ok {
			numbers[i] = float64(whole)
		}
	}
	if list, ok := listOf[bool](items); ok {
		return list
	}
	if list, ok := listOf[int64](items); ok {
		return list
	}
	if list, ok := listOf[float64](numbers); ok {
		return list
	}
	return texts
}

// listOf converts a list that has items, all of them of type T.
func listOf[T any](items []any) ([]T, bool) {
	list := make([]T, len(items))
	for i, item := range items {
		var ok bool
		if list[i], ok = item.(T); !ok {
			return nil, false
		}
	}
	return list, len(list) > 0
}

func (c *conn) Declare(list []transport.Parameter, change func(values map[string]any) error) error {
	p := &c.parameters
	p.mu.Lock()
	defer p.mu.Unlock()
	p.declared, p.change = map[string]*parameter{}, change
	for _, declared := range list {
		p.declared[declared.Name] = &parameter{Parameter: declared}
	}
	if c.storeDiffering(true) != nil {
		p.lost.Store(true) // syncParameters stores the rest once the master is back
	}
	return nil
}

// storeDiffering writes the value in force wherever the master was seen to have another, and
// if addMissing is set, wherever it had none.
func (c *conn) storeDiffering(addMissing bool) error {
	p := &c.parameters
	for name, declared := range p.declared {
		for _, key := range slices.Compact([]string{keyOf(name), name}) {
			stored, present := p.seen[key]
			missing := !present && addMissing && key == keyOf(name)
			if !missing && (!present || sameValue(stored, declared.Value)) {
				continue
			}
			declared.ours = declared.ours || missing
			if _, err := c.master.call(c.ctx, "setParam", path.Join(c.node, key), declared.Value); err != nil {
				return err
			}
		}
	}
	return nil
}

// syncParameters applies what users changed, and restores what was refused or lost.
func (c *conn) syncParameters() (err error) {
	p := &c.parameters
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.change == nil {
		return nil
	}
	lost := p.lost.Swap(false)
	defer func() { p.lost.CompareAndSwap(false, lost && err != nil) }()

	stored, _, err := c.readNamespace(c.ctx)
	if err != nil {
		return err
	}
	c.applyChanges(stored)
	p.seen = stored
	return c.storeDiffering(lost)
}

func (c *conn) applyChanges(stored map[string]any) {
	p := &c.parameters
	changes := map[string]any{}
	for key, value := range stored {
		name := nameOf(key)
		_, seenBefore := p.seen[key]
		switch declared := p.declared[name]; {
		case declared == nil:
			// The node words the refusal, since it can suggest the name that was meant.
			if !seenBefore {
				c.offer(map[string]any{name: value})
			}
		case sameValue(value, declared.Value):
		case declared.ReadOnly:
			c.log.Warn().Msgf("refused the change of %s: it cannot change while the node runs", name)
		default:
			changes[name] = value
		}
	}
	if len(changes) > 0 && c.offer(maps.Clone(changes)) {
		for name, value := range changes {
			p.declared[name].Value, p.declared[name].ours = value, false
		}
	}
}

// offer reports whether the node takes new values, and warns if it does not.
func (c *conn) offer(values map[string]any) bool {
	err := c.parameters.change(values)
	if err != nil {
		c.log.Warn().Msgf("refused the change of %s: %v", strings.Join(slices.Sorted(maps.Keys(values)), ", "), err)
	}
	return err == nil
}

// withdrawParameters removes what only this node stored. Otherwise the next node of this
// name would take it for the user's wish. If that node is here already, the values are its.
func (c *conn) withdrawParameters(ctx context.Context) {
	p := &c.parameters
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.change == nil {
		return
	}
	if holder, _ := c.master.find(ctx, "lookupNode", c.node); holder != c.registry.nodeURI {
		return
	}
	stored, _, err := c.readNamespace(ctx)
	if err != nil {
		return
	}
	for name, declared := range p.declared {
		if value, ok := stored[keyOf(name)]; ok && declared.ours && sameValue(value, declared.Value) {
			_, _ = c.master.call(ctx, "deleteParam", path.Join(c.node, keyOf(name))) // a value left behind does little harm
		}
	}
}

// sameValue compares as the master sees values: NaN equals NaN, and empty lists have no type.
func sameValue(a, b any) bool { return encodeValue(a) == encodeValue(b) }
