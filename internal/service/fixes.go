package service

import (
	"cmp"
	"context"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// nearbyFixes answers ~/nearby_fixes.
func (s *Server) nearbyFixes(ctx context.Context, req *rosmsgs.NearbyFixesReq, reply *rosmsgs.NearbyFixesRes) error {
	cfg := s.config.Get()
	reply.DataAge = s.fixAge()
	choice, err := parseStrategy(req.Strategy, cfg)
	at := geo.LatLon{Lat: req.Latitude, Lon: req.Longitude}
	if err := cmp.Or(at.Validate(), checkCount("k", req.K, 0, cfg.MaxResults), checkMaxDistance(req.MaxDistance), err); err != nil {
		return err
	}
	query := track.Query{
		At:          at,
		K:           cmp.Or(int(req.K), cfg.MaxResults),
		MaxDistance: req.MaxDistance,
		Plan: func(v *pointTree, p [3]float32, q spatial.Query) spatial.Strategy {
			return choice.or(func() spatial.Strategy { return queryplan.ForNearest(s.model, v, p, q) })
		},
	}
	most := min(query.K, s.mapper.Track().Len())
	return s.semaphores.large.run(ctx, most > limits.LightResults, func(ctx context.Context) error {
		reply.DataAge = s.fixAge()
		answer, err := s.mapper.Track().Nearby(ctx, query)
		if err != nil {
			return err
		}
		s.Activity.Strategies[answer.Strategy].Add(1)
		reply.Truncated, reply.Strategy = answer.More && req.K == 0, answer.Strategy.String()
		for _, match := range answer.Matches {
			reply.Fixes = append(reply.Fixes, messageOf(match.Fix))
			reply.Distances = append(reply.Distances, match.Distance)
			reply.Positions = append(reply.Positions, geometry_msgs.PointStamped{
				Header: std_msgs.Header{Stamp: match.Fix.Stamp, FrameId: match.Fix.MapFrame},
				Point:  rosgeom.Point(match.Fix.Position),
			})
		}
		return nil
	})
}

func (s *Server) fixAge() float64 {
	snapshot := s.mapper.Snapshot()
	defer snapshot.Release()
	return snapshot.FixAge()
}

func messageOf(f *track.Fix) sensor_msgs.NavSatFix {
	return sensor_msgs.NavSatFix{
		Header:   std_msgs.Header{Stamp: f.Stamp, FrameId: f.Frame},
		Status:   sensor_msgs.NavSatStatus{Status: f.Status, Service: f.Service},
		Latitude: f.Latitude, Longitude: f.Longitude, Altitude: f.Altitude,
		PositionCovariance: f.Covariance, PositionCovarianceType: f.CovarianceType,
	}
}
