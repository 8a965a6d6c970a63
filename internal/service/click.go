package service

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"

	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/rosmsgs"
)

// clickK is how many neighbours a click asks for.
const clickK = 10

// followClicks answers rviz's Publish Point tool. A click that comes during another's search is ignored.
func (s *Server) followClicks(ctx context.Context, conn transport.Conn) error {
	const topic = "/clicked_point"
	var busy atomic.Bool
	_, err := transport.Subscribe(conn, topic, transport.SubscribeOptions{}, func(click *geometry_msgs.PointStamped) {
		if busy.Swap(true) {
			return
		}
		go func() {
			defer busy.Store(false)
			if err := s.log.Safely(topic, func() error { return s.answerClick(ctx, *click) }); err != nil {
				s.log.WarnThrottled("click", "cannot search at the clicked point: %v", err)
			}
		}()
	})
	if err != nil {
		return fmt.Errorf("subscribing to %s: %w", topic, err)
	}
	return nil
}

// answerClick runs a kNN search, which then shows on ~/queries like any other.
func (s *Server) answerClick(ctx context.Context, click geometry_msgs.PointStamped) error {
	click.Header.Stamp = time.Time{} // Rviz often runs on another machine, with another clock.
	var reply rosmsgs.KnnRes
	if err := s.knn(ctx, &rosmsgs.KnnReq{Query: click, K: uint32(min(clickK, s.config.Get().MaxResults))}, &reply); err != nil {
		return err
	}
	if found := reply.Neighbors; len(found.Points) > 0 {
		s.log.Info().Msgf("clicked (%.2f, %.2f, %.2f): %s found %d points, the nearest %.3f m away",
			click.Point.X, click.Point.Y, click.Point.Z, found.Strategy, len(found.Points), found.Distances[0])
	}
	return nil
}
