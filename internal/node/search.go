package node

import (
	"context"
	"errors"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"

	"github.com/unis/unis/internal/node/draw"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// knn answers ~/knn.
func (n *node) knn(ctx context.Context, req *rosmsgs.KnnReq, reply *rosmsgs.KnnRes) error {
	cfg := n.config.Load()
	reply.Neighbors.DataAge, reply.Neighbors.StaleInputs = n.freshness(cfg).report()
	s, err := parseNearest(cfg, req.K, req.MaxDistance, req.Band, req.Strategy)
	if err != nil {
		return err
	}
	return n.gates.large.passIf(ctx, s.K > lightResults, func(ctx context.Context) error {
		return n.answer(ctx, req.Query, s, s.K, &reply.Neighbors)
	})
}

// radius answers ~/radius. How heavy it is shows only in the search, so it is first
// tried as a light one.
func (n *node) radius(ctx context.Context, req *rosmsgs.RadiusReq, reply *rosmsgs.RadiusRes) error {
	cfg := n.config.Load()
	reply.Neighbors.DataAge, reply.Neighbors.StaleInputs = n.freshness(cfg).report()
	s, err := parseWithin(cfg, req)
	if err != nil {
		return err
	}
	if err := n.answer(ctx, req.Query, s, lightResults, &reply.Neighbors); !errors.Is(err, errHeavy) {
		return err
	}
	return n.gates.large.pass(ctx, func(ctx context.Context) error {
		return n.answer(ctx, req.Query, s, s.K, &reply.Neighbors)
	})
}

var errHeavy = errors.New("more points match than were allowed for")

// answer is the path of a kNN or radius request. It returns errHeavy if the reply would
// hold more than allowance points.
func (n *node) answer(ctx context.Context, query geometry_msgs.PointStamped, s search, allowance int, out *rosmsgs.Neighbors) error {
	if err := checkPoint("query.point", vecOf(query.Point)); err != nil {
		return err
	}
	v, err := n.look(ctx, "query.header", query.Header)
	if err != nil {
		return err
	}
	defer v.Release()

	found, err := n.find(v.Tree(), v.toTree(vecOf(query.Point)), s, allowance)
	if err != nil {
		return err
	}

	found.report(&v, out)
	n.noteSearch(&v, query.Point, s, &found, out.Points)
	return nil
}

// findings is what one search of the tree gave.
type findings struct {
	neighbors []neighbor
	truncated bool
	strategy  spatial.Strategy
	took      time.Duration
}

// find plans a search and runs it.
func (n *node) find(tree *pointTree, at [3]float32, s search, allowance int) (f findings, err error) {
	began := time.Now()
	q, predict := s.Query, queryplan.ForNearest[[3]float32]
	if s.within {
		predict = queryplan.ForWithin[[3]float32]
	}
	q.K = min(q.K, allowance)
	q.Strategy = s.choice.or(func() spatial.Strategy { return predict(n.model, tree, at, q) })

	f.strategy, f.neighbors = q.Strategy, make([]neighbor, 0, min(q.K, 256))
	if s.within {
		f.neighbors, f.truncated = tree.Within(f.neighbors, at, q)
	} else {
		f.neighbors = tree.Nearest(f.neighbors, at, q)
	}
	if f.truncated && q.K < s.K {
		return f, errHeavy
	}
	f.took = time.Since(began)
	return f, nil
}

// report writes the findings into a reply, in the request's frame.
func (f *findings) report(v *view, out *rosmsgs.Neighbors) {
	out.Header, out.Truncated, out.Strategy = v.header, f.truncated, f.strategy.String()
	out.Points = make([]geometry_msgs.Point, len(f.neighbors))
	out.Distances = make([]float64, len(f.neighbors))
	for i, found := range f.neighbors {
		out.Points[i], out.Distances[i] = pointOf(v.fromTree(found.Point)), float64(found.Distance)
	}
}

// noteSearch keeps a search for the diagnostics and for rviz.
func (n *node) noteSearch(v *view, at geometry_msgs.Point, s search, f *findings, points []geometry_msgs.Point) {
	n.stats.searches.add(f.took)
	n.stats.strategies[f.strategy].Add(1)
	q := draw.Query{
		MapFrame: v.mapFrame, ToMap: v.toMap, At: at, Neighbors: points,
		Radius: float64(s.Radius), Strategy: f.strategy, Took: f.took,
	}
	if !s.within {
		q.K = s.K
	}
	n.queries.Add(q)
}
