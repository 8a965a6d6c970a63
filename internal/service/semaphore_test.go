package service

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_srvs"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/rosmsgs"
)

// occupy sends requests into a semaphore that do not end until release is called, or the test ends.
func occupy(r *rig, g *semaphore, requests int) (release func()) {
	var held sync.WaitGroup
	released := make(chan struct{})
	for range requests {
		held.Go(func() { _ = g.run(context.Background(), true, func(context.Context) error { <-released; return nil }) })
	}
	r.waitFor("the semaphore to fill", func() bool { return len(g.present) == requests && len(g.running) == 1 })
	release = sync.OnceFunc(func() { close(released); held.Wait() })
	r.Cleanup(release)
	return release
}

func standing(poses int) *rosmsgs.ClearanceReq {
	return &rosmsgs.ClearanceReq{Path: nav_msgs.Path{Poses: make([]geometry_msgs.PoseStamped, poses)}, RobotRadius: 1, MaxHeight: 1}
}

func TestHeavyRequestsAreBoundedAndHoldUpNothingElse(t *testing.T) {
	r := start(t, 2*limits.LightResults)
	for _, g := range []*semaphore{r.semaphores.large, r.semaphores.batch, r.semaphores.clearance, r.semaphores.simplify, r.semaphores.files} {
		occupy(r, g, 1+limits.WaitingRequests)
	}
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: limits.LightResults + 1}, "busy")
	r.expectRefusal("radius", &rosmsgs.RadiusReq{Radius: 1000}, "busy")
	r.expectRefusal("batch_search", &rosmsgs.BatchSearchReq{Queries: *r.cloud("", 100), K: 100}, "busy")
	r.expectRefusal("clearance", standing(limits.LightPoses+1), "busy")
	r.expectRefusal("simplify", &rosmsgs.SimplifyReq{K: 1}, "busy")
	r.expectRefusal("save_map", &rosmsgs.MapFileReq{Name: "a"}, "busy")

	// A bad request is told so at once, rather than after its wait.
	sizeless := standing(limits.LightPoses + 1)
	sizeless.RobotRadius = 0
	r.expectRefusal("clearance", sizeless, "robot_radius")
	r.expectRefusal("knn", &rosmsgs.KnnReq{K: limits.LightResults + 1, Query: geometry_msgs.PointStamped{Header: std_msgs.Header{FrameId: "mars"}}}, "mars")
	r.expectRefusal("save_map", &rosmsgs.MapFileReq{Name: "a/b"}, "not a path")

	r.feed(2)
	r.expectSuccess("knn", &rosmsgs.KnnReq{K: 100})
	r.expectSuccess("radius", &rosmsgs.RadiusReq{Radius: 1.1})
	r.expectSuccess("batch_search", &rosmsgs.BatchSearchReq{Queries: *r.cloud("", 10), K: 10})
	r.expectSuccess("clearance", standing(10))
	r.expectSuccess("reset", &std_srvs.TriggerReq{})
}

func TestAWaitingRequestGivesUpWhenItsTimeEnds(t *testing.T) {
	g := newSemaphore("tests")
	g.running <- struct{}{}
	ctx, cancel := context.WithDeadline(t.Context(), time.Now())
	defer cancel()
	if err := g.run(ctx, true, func(context.Context) error { return errors.New("it ran") }); !strings.Contains(err.Error(), "abandoned at the limit of 60 s") {
		t.Error(err)
	}
}

func TestASmallRequestThatRunsLongStartsAgainInItsTurn(t *testing.T) {
	g := newSemaphore("tests")
	var inTurn []bool
	err := g.run(t.Context(), false, func(ctx context.Context) error {
		if inTurn = append(inTurn, len(g.running) == 1); len(inTurn) == 1 {
			<-ctx.Done()
		}
		return ctx.Err()
	})
	if err != nil || !slices.Equal(inTurn, []bool{false, true}) {
		t.Errorf("it ran in turn: %v, with the error %v", inTurn, err)
	}
}

func TestAReplyThatWaitedTellsOfSensorsThatDiedMeanwhile(t *testing.T) {
	r := start(t, 10)
	var (
		knn     *rosmsgs.KnnRes
		batch   *rosmsgs.BatchSearchRes
		clients sync.WaitGroup
	)
	releases := []func(){occupy(r, r.semaphores.large, 1), occupy(r, r.semaphores.batch, 1)}
	const k = limits.LightResults + 1
	clients.Go(func() { knn = r.conn.Call("~/knn", &rosmsgs.KnnReq{K: k}).(*rosmsgs.KnnRes) })
	clients.Go(func() {
		batch = r.conn.Call("~/batch_search", &rosmsgs.BatchSearchReq{Queries: *r.cloud("", 1), K: k}).(*rosmsgs.BatchSearchRes)
	})
	r.waitFor("both to wait", func() bool { return len(r.semaphores.large.present)+len(r.semaphores.batch.present) == 4 })
	r.conn.SetNow(r.conn.Now().Add(30 * time.Second))
	for _, release := range releases {
		release()
	}
	clients.Wait()
	if knn.Neighbors.DataAge != 30 || batch.DataAge != 30 || len(knn.Neighbors.StaleInputs) != 1 || len(batch.StaleInputs) != 1 {
		t.Errorf("the ages are %g and %g, want 30", knn.Neighbors.DataAge, batch.DataAge)
	}
}
