package ros1

import (
	"context"
	"maps"
	"slices"
)

// lookUp returns the publisher, subscription or service of that name, or nil.
func lookUp[T any](c *conn, table map[string]*T, name string) *T {
	c.mu.Lock()
	defer c.mu.Unlock()
	return table[name]
}

// all returns what a table holds now.
func all[T any](c *conn, table map[string]*T) []*T {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Collect(maps.Values(table))
}

// enter adds an entry to a table and registers it, unless the name is taken. It returns
// the entry that holds the name.
func enter[T any](c *conn, table map[string]*T, entry *T, registration *registration) (*T, error) {
	if c.ctx.Err() != nil {
		return nil, errClosed
	}
	c.mu.Lock()
	holder := table[registration.name]
	if holder == nil {
		table[registration.name] = entry
	}
	c.mu.Unlock()
	if holder != nil {
		return holder, nil
	}
	c.register(registration)
	return entry, nil
}

// leave is the reverse of enter.
func leave[T any](c *conn, table map[string]*T, registration *registration) {
	c.mu.Lock()
	delete(table, registration.name)
	c.mu.Unlock()
	if c.ctx.Err() == nil { // Close unregisters everything.
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		c.registry.remove(ctx, registration)
	}
}
