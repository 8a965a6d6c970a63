package service

import (
	"context"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"

	"github.com/unis/unis/internal/draw"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// knn answers ~/knn.
func (s *Server) knn(ctx context.Context, req *rosmsgs.KnnReq, reply *rosmsgs.KnnRes) error {
	q, err := parseNearest(s.config.Get(), req.K, req.MaxDistance, req.Band, req.Strategy)
	if err != nil {
		return err
	}
	return s.searchAt(ctx, req.Query, q, &reply.Neighbors)
}

// radius answers ~/radius.
func (s *Server) radius(ctx context.Context, req *rosmsgs.RadiusReq, reply *rosmsgs.RadiusRes) error {
	q, err := parseWithin(s.config.Get(), req)
	if err != nil {
		return err
	}
	return s.searchAt(ctx, req.Query, q, &reply.Neighbors)
}

// searchAt answers a kNN or radius request. How many points a radius holds shows only in the
// search. So it first runs with a light request's cap, and again in its turn if it reaches that.
func (s *Server) searchAt(ctx context.Context, query geometry_msgs.PointStamped, q search, out *rosmsgs.Neighbors) error {
	at := rosgeom.Vec(query.Point)
	if err := checkPoint("query.point", at); err != nil {
		return err
	}
	answered := false
	searchFor := func(most int) error {
		r := reading{query.Header, "query.header", s.semaphores.large, most > limits.LightResults}
		return s.read(ctx, r, func(_ context.Context, v *view) error {
			found := s.find(v, v.toTree(at), q, most)
			if answered = most == q.K || !found.truncated; answered {
				found.report(v, out)
				s.noteSearch(v, query.Point, q, &found, out.Points)
			}
			return nil
		})
	}
	if q.within && q.K > limits.LightResults {
		if err := searchFor(limits.LightResults); err != nil || answered {
			return err
		}
	}
	return searchFor(q.K)
}

// findings is what one search of the tree gave.
type findings struct {
	neighbors []neighbor
	truncated bool
	strategy  spatial.Strategy
	took      time.Duration
}

// find plans a search for no more than most points, and runs it.
func (s *Server) find(v *view, at [3]float32, q search, most int) (f findings) {
	began, tree := time.Now(), v.Tree()
	q.K, f.neighbors = most, make([]neighbor, 0, min(most, 256))
	switch {
	case q.within:
		q.Strategy = q.choice.or(func() spatial.Strategy { return queryplan.ForWithin(s.model, tree, at, q.Query) })
		f.neighbors, f.truncated = tree.Within(f.neighbors, at, q.Query)
	case q.choice.auto:
		f.neighbors, q.Strategy = queryplan.Nearest(s.model, tree, f.neighbors, at, q.Query)
	default:
		q.Strategy = q.choice.fixed
		f.neighbors = tree.Nearest(f.neighbors, at, q.Query)
	}
	f.strategy = q.Strategy
	f.took = time.Since(began)
	return f
}

// report writes the findings into a reply, in the request's frame.
func (f *findings) report(v *view, out *rosmsgs.Neighbors) {
	out.Header, out.Truncated, out.Strategy = v.header, f.truncated, f.strategy.String()
	out.DataAge, out.StaleInputs = v.dataAge()
	out.Points = make([]geometry_msgs.Point, len(f.neighbors))
	out.Distances = make([]float64, len(f.neighbors))
	for i, found := range f.neighbors {
		out.Points[i], out.Distances[i] = rosgeom.Point(v.fromTree(found.Point)), float64(found.Distance)
	}
}

// noteSearch keeps a search for the diagnostics and for rviz.
func (s *Server) noteSearch(v *view, at geometry_msgs.Point, q search, f *findings, points []geometry_msgs.Point) {
	s.Activity.Searches.Add(f.took)
	s.Activity.Strategies[f.strategy].Add(1)
	drawn := draw.Query{
		MapFrame: v.MapFrame, ToMap: v.toMap, At: at, Neighbors: points,
		Radius: float64(q.Radius), Strategy: f.strategy, Took: f.took,
	}
	if !q.within {
		drawn.K = q.K
	}
	s.Activity.Queries.Add(drawn)
}
