package node

import (
	"cmp"
	"context"
	"fmt"
	"reflect"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"

	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/rosmsgs"
)

// handler answers one service. It fills in the reply, except for success and message,
// which follow from its error.
type handler[Request, Reply any] func(ctx context.Context, req *Request, reply *Reply) error

// offerServices advertises every service. Requests in progress are abandoned when ctx ends.
func (n *node) offerServices(ctx context.Context, conn transport.Conn) error {
	return cmp.Or(
		offer[std_srvs.Trigger](ctx, n, conn, "~/reset", writes(n, n.reset)),
		offer[rosmsgs.ClearBox](ctx, n, conn, "~/clear_box", writes(n, n.clearBox)),
		offer[rosmsgs.MapFile](ctx, n, conn, "~/save_map", writes(n, n.saveMap)),
		offer[rosmsgs.MapFile](ctx, n, conn, "~/load_map", writes(n, n.loadMap)),
		offer[rosmsgs.Simplify](ctx, n, conn, "~/simplify", n.simplify),
		offer[rosmsgs.Clearance](ctx, n, conn, "~/clearance", n.clearance),
		offer[rosmsgs.NearbyFixes](ctx, n, conn, "~/nearby_fixes", n.nearbyFixes),
		offer[rosmsgs.BatchSearch](ctx, n, conn, "~/batch_search", n.batchSearch),
		offer[rosmsgs.Radius](ctx, n, conn, "~/radius", n.radius),
		offer[rosmsgs.Knn](ctx, n, conn, "~/knn", n.knn),
	)
}

func offer[Service, Request, Reply any](
	ctx context.Context, n *node, conn transport.Conn, name string, handle handler[Request, Reply],
) error {
	err := transport.Serve[Service](conn, name, func(req *Request) *Reply {
		reply := new(Reply)
		n.conclude(reply, n.safely(name, func() error { return handle(ctx, req, reply) }))
		return reply
	})
	if err != nil {
		return fmt.Errorf("offering %s: %w", name, err)
	}
	return nil
}

// conclude sets the two fields that every reply starts with.
func (n *node) conclude(reply any, err error) {
	n.stats.requests.Add(1)
	fields := reflect.ValueOf(reply).Elem()
	if err == nil {
		fields.FieldByName("Success").SetBool(true)
		return
	}
	n.stats.refused.Add(1)
	fields.FieldByName("Message").SetString(err.Error())
}

// writes marks a service that changes or saves the map, which read_only turns off.
func writes[Request, Reply any](n *node, handle handler[Request, Reply]) handler[Request, Reply] {
	if n.config.Load().ReadOnly {
		return func(context.Context, *Request, *Reply) error { return errReadOnly }
	}
	return handle
}
