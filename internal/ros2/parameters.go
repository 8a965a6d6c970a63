//go:build ros2 && cgo

package ros2

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/unis/unis/internal/transport"
)

// parameters serves the node's parameters to `ros2 param` and its kin.
type parameters struct {
	conn   *conn
	change func(map[string]any) error
	events transport.Publisher

	mu       sync.Mutex
	declared map[string]transport.Parameter
}

// Declare may be called once. The services appear only now, so no tool sees a partial list.
func (c *conn) Declare(declared []transport.Parameter, change func(map[string]any) error) error {
	events, err := c.advertise("/parameter_events", new(parameterEvent), qos{depth: 1000, reliable: true})
	if err != nil {
		return err
	}
	p := &parameters{conn: c, change: change, events: events, declared: map[string]transport.Parameter{}}
	event := &parameterEvent{Stamp: c.Now(), Node: c.name}
	simTime := transport.Parameter{Name: useSimTime, Value: c.clock.simulated.Load(), Description: "Take the time from /clock."}
	for _, d := range slices.Concat(declared, c.describeQoSOverrides(), []transport.Parameter{simTime}) {
		p.declared[d.Name] = d
		event.NewParameters = append(event.NewParameters, parameter{d.Name, wrap(d.Value)})
	}
	return cmp.Or(
		transport.Serve[getParameters](c, "~/get_parameters", p.get),
		transport.Serve[getParameterTypes](c, "~/get_parameter_types", p.types),
		transport.Serve[describeParameters](c, "~/describe_parameters", p.describe),
		transport.Serve[listParameters](c, "~/list_parameters", p.list),
		transport.Serve[setParameters](c, "~/set_parameters", p.setEach),
		transport.Serve[setParametersAtomically](c, "~/set_parameters_atomically", p.setAtomically),
		events.Publish(event),
	)
}

// lookUp maps each name to an item of a reply. An unknown name gives a value that is not set.
func lookUp[T any](p *parameters, names []string, item func(transport.Parameter) T) []T {
	p.mu.Lock()
	defer p.mu.Unlock()
	items := make([]T, len(names))
	for i, name := range names {
		d := p.declared[name]
		d.Name = name
		items[i] = item(d)
	}
	return items
}

func (p *parameters) get(r *namesRequest) *getReply {
	return &getReply{lookUp(p, r.Names, func(d transport.Parameter) parameterValue { return wrap(d.Value) })}
}

func (p *parameters) types(r *namesRequest) *typesReply {
	return &typesReply{lookUp(p, r.Names, func(d transport.Parameter) uint8 { return wrap(d.Value).Type })}
}

func (p *parameters) describe(r *namesRequest) *describeReply {
	return &describeReply{lookUp(p, r.Names, func(d transport.Parameter) parameterDescriptor {
		return parameterDescriptor{d.Name, wrap(d.Value).Type, d.Description, d.ReadOnly}
	})}
}

// list returns the names at or under the prefixes, and the groups that they stand in.
func (p *parameters) list(r *listRequest) *listReply {
	p.mu.Lock()
	defer p.mu.Unlock()
	var reply listReply
	for _, name := range slices.Sorted(maps.Keys(p.declared)) {
		if !r.selects(name) {
			continue
		}
		reply.Result.Names = append(reply.Result.Names, name)
		if dot := strings.LastIndexByte(name, '.'); dot >= 0 && !slices.Contains(reply.Result.Prefixes, name[:dot]) {
			reply.Result.Prefixes = append(reply.Result.Prefixes, name[:dot])
		}
	}
	return &reply
}

// selects reports whether a name is a prefix, or lies at most Depth levels under one. Depth 0 is any depth.
func (r *listRequest) selects(name string) bool {
	shallow := func(rest string) bool { return r.Depth == 0 || uint64(strings.Count(rest, ".")) < r.Depth }
	if len(r.Prefixes) == 0 {
		return shallow(name)
	}
	return slices.ContainsFunc(r.Prefixes, func(prefix string) bool {
		rest, under := strings.CutPrefix(name, prefix+".")
		return name == prefix || under && shallow(rest)
	})
}

func (p *parameters) setEach(r *setRequest) *setReply {
	reply := new(setReply)
	for _, one := range r.Parameters {
		reply.Results = append(reply.Results, p.setAtomically(&setRequest{[]parameter{one}}).Result)
	}
	return reply
}

func (p *parameters) setAtomically(r *setRequest) *setAtomicallyReply {
	if err := p.set(r.Parameters); err != nil {
		return &setAtomicallyReply{setResult{Reason: err.Error()}}
	}
	return &setAtomicallyReply{setResult{Successful: true}}
}

// set changes all of the parameters or none.
func (p *parameters) set(requested []parameter) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	values := map[string]any{}
	for _, r := range requested {
		value, err := p.check(r)
		if err != nil {
			return fmt.Errorf("%s %w", r.Name, err)
		}
		values[r.Name] = value
	}
	if err := p.apply(maps.Clone(values)); err != nil {
		return err
	}
	event := &parameterEvent{Stamp: p.conn.Now(), Node: p.conn.name}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		d := p.declared[name]
		d.Value = values[name]
		p.declared[name] = d
		event.ChangedParameters = append(event.ChangedParameters, parameter{name, wrap(d.Value)})
	}
	_ = p.events.Publish(event) // The change stands, whether or not it can be announced.
	return nil
}

func (p *parameters) check(r parameter) (any, error) {
	d, known := p.declared[r.Name]
	switch {
	case !known:
		return nil, errors.New("is not a parameter of this node")
	case d.ReadOnly:
		return nil, errors.New("is read-only and cannot change while the node runs: set it at start")
	}
	return r.Value.as(wrap(d.Value).Type)
}

// apply passes use_sim_time to the clock and the rest to the node.
func (p *parameters) apply(values map[string]any) error {
	simulated, switchesClock := values[useSimTime].(bool)
	delete(values, useSimTime)
	if len(values) > 0 {
		if err := p.change(values); err != nil {
			return err
		}
	}
	if switchesClock {
		return p.conn.useSimTime(simulated)
	}
	return nil
}
