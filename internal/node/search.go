package node

import (
	"context"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/node/draw"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// knn answers ~/knn.
func (n *node) knn(ctx context.Context, req *rosmsgs.KnnReq, reply *rosmsgs.KnnRes) error {
	reply.Neighbors.DataAge, reply.Neighbors.StaleInputs = n.freshness().report()
	s, err := parseNearest(n.config.Load(), req.K, req.MaxDistance, req.Band, req.Strategy)
	if err != nil {
		return err
	}
	return n.searchAt(ctx, req.Query, s, &reply.Neighbors)
}

// radius answers ~/radius.
func (n *node) radius(ctx context.Context, req *rosmsgs.RadiusReq, reply *rosmsgs.RadiusRes) error {
	reply.Neighbors.DataAge, reply.Neighbors.StaleInputs = n.freshness().report()
	s, err := parseWithin(n.config.Load(), req)
	if err != nil {
		return err
	}
	return n.searchAt(ctx, req.Query, s, &reply.Neighbors)
}

// searchAt answers a kNN or radius request. How many points a radius holds shows only in
// the search, so such a request always starts as a light one.
func (n *node) searchAt(ctx context.Context, query geometry_msgs.PointStamped, s search, out *rosmsgs.Neighbors) error {
	at := vecOf(query.Point)
	if err := checkPoint("query.point", at); err != nil {
		return err
	}
	r := reading{query.Header, "query.header", n.gates.large, single.unless(!s.within && s.K > limits.LightResults)}
	return n.read(ctx, r, func(_ context.Context, v *view) error {
		found, err := n.find(v, v.toTree(at), s)
		if err != nil {
			return err
		}
		found.report(v, out)
		n.noteSearch(v, query.Point, s, &found, out.Points)
		return nil
	})
}

// findings is what one search of the tree gave.
type findings struct {
	neighbors []neighbor
	truncated bool
	strategy  spatial.Strategy
	took      time.Duration
}

// find plans a search and runs it. A trial that finds too many points ends in errHeavy.
func (n *node) find(v *view, at [3]float32, s search) (f findings, err error) {
	began, tree := time.Now(), v.Tree()
	q, predict := s.Query, queryplan.ForNearest[[3]float32]
	if s.within {
		predict = queryplan.ForWithin[[3]float32]
	}
	if v.trial {
		q.K = min(q.K, limits.LightResults)
	}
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
	out.DataAge, out.StaleInputs = v.fresh.report()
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
