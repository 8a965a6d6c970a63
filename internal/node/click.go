package node

import (
	"context"
	"fmt"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"

	"github.com/unis/unis/internal/transport"
	"github.com/unis/unis/rosmsgs"
)

// clickK is how many neighbours a click asks for.
const clickK = 10

// openClicks listens to rviz's Publish Point tool, and returns the task that answers it.
func (n *node) openClicks(conn transport.Conn) ([]task, error) {
	const topic = "/clicked_point"
	clicks := make(chan *geometry_msgs.PointStamped, 1)
	_, err := transport.Subscribe(conn, topic, transport.SubscribeOptions{}, func(click *geometry_msgs.PointStamped) {
		select {
		case clicks <- click:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", topic, err)
	}
	return []task{func(ctx context.Context) {
		for {
			select {
			case <-ctx.Done():
				return
			case click := <-clicks:
				if err := n.safely(topic, func() error { return n.answerClick(ctx, *click) }); err != nil {
					n.warnings.warn("click", "cannot search at the clicked point: %v", err)
				}
			}
		}
	}}, nil
}

// answerClick runs a kNN search, which then shows on ~/queries like any other.
func (n *node) answerClick(ctx context.Context, click geometry_msgs.PointStamped) error {
	click.Header.Stamp = time.Time{} // Rviz often runs on another machine, with another clock.
	var reply rosmsgs.KnnRes
	if err := n.knn(ctx, &rosmsgs.KnnReq{Query: click, K: uint32(min(clickK, n.config.Load().MaxResults))}, &reply); err != nil {
		return err
	}
	if found := reply.Neighbors; len(found.Points) > 0 {
		n.log.Info().Msgf("clicked (%.2f, %.2f, %.2f): %s found %d points, the nearest %.3f m away",
			click.Point.X, click.Point.Y, click.Point.Z, found.Strategy, len(found.Points), found.Distances[0])
	}
	return nil
}
