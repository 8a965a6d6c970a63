package service

import (
	"cmp"
	"context"
	"errors"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial/kmeans"
)

// simplify answers ~/simplify. It works on a snapshot, so scans go on meanwhile.
func (s *Server) simplify(ctx context.Context, req *rosmsgs.SimplifyReq, reply *rosmsgs.SimplifyRes) error {
	if err := cmp.Or(
		checkCount("k", req.K, 1, limits.Centroids),
		checkCount("max_iterations", req.MaxIterations, 0, limits.Iterations),
	); err != nil {
		return err
	}
	options := kmeans.Options{MaxIterations: int(req.MaxIterations), Seed: req.Seed, Workers: s.config.Get().WorkerCount()}
	return s.read(ctx, reading{semaphore: s.semaphores.simplify, heavy: true}, func(ctx context.Context, v *view) error {
		if v.Tree().Len() == 0 {
			return errors.New("the map is empty, so there is nothing to simplify")
		}
		result, err := kmeans.Run(ctx, v.Tree(), int(req.K), options)
		if err != nil {
			return err
		}
		layout := cloud.Layout{Wide: v.needsWide(), Extra: "count", ExtraIsCount: true}
		packer := cloud.NewPacker(v.header, layout, len(result.Clusters))
		for _, c := range result.Clusters {
			packer.Add(v.World(c.Centroid), float64(c.Count))
		}
		reply.Centroids, reply.Iterations = *packer.Cloud(), uint32(result.Iterations)
		return nil
	})
}
