package service

import (
	"context"
	"fmt"
	"math"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// chunkResults is about the most neighbours that are searched for at once, which keeps a
// batch's working memory small.
const chunkResults = 1 << 15

// batchSearch answers ~/batch_search.
func (s *Server) batchSearch(ctx context.Context, req *rosmsgs.BatchSearchReq, reply *rosmsgs.BatchSearchRes) error {
	q, err := parseNearest(s.config.Get(), req.K, req.MaxDistance, req.Band, req.Strategy)
	if err != nil {
		return err
	}
	queries, err := cloud.NewReader(&req.Queries)
	if err != nil {
		return fmt.Errorf("queries: %w", err)
	}
	if err := checkBatchSize(queries.Len(), q.K, cloud.Layout{Extra: "distance"}); err != nil {
		return err
	}
	r := reading{req.Queries.Header, "queries.header", s.semaphores.batch, queries.Len()*q.K > limits.LightResults}
	return s.read(ctx, r, func(ctx context.Context, v *view) error { return s.answerBatch(ctx, v, &queries, q, reply) })
}

func checkBatchSize(queries, k int, layout cloud.Layout) error {
	if most := limits.BatchBytes / (4 + k*layout.Step()); queries > most {
		return fmt.Errorf("queries holds %d points, but with k = %d the limit is %d: split the batch or lower k", queries, k, most)
	}
	return nil
}

func (s *Server) answerBatch(ctx context.Context, v *view, queries *cloud.Reader, q search, reply *rosmsgs.BatchSearchRes) error {
	total, tree := queries.Len(), v.Tree()
	layout := cloud.Layout{Wide: v.needsWide(), Extra: "distance"}
	if err := checkBatchSize(total, q.K, layout); err != nil {
		return err
	}
	var (
		packer = cloud.NewPacker(v.header, layout, total*min(q.K, tree.Len()))
		counts = make([]uint32, 0, total)
		chunk  = max(1, chunkResults/max(q.K, 4))
		at     [][3]float32
		found  []neighbor
		err    error
	)
	for len(counts) < total {
		at = v.appendQueries(at[:0], queries, len(counts), min(len(counts)+chunk, total))
		q.Strategy = q.choice.or(func() spatial.Strategy { return queryplan.ForBatch(s.model, tree, at, q.Query) })
		if found, counts, err = tree.NearestBatchContext(ctx, found[:0], counts, at, q.Query); err != nil {
			return err
		}
		for _, f := range found {
			packer.Add(v.fromTree(f.Point), float64(f.Distance))
		}
		s.Activity.Strategies[q.Strategy].Add(uint64(len(at)))
	}
	reply.Neighbors, reply.Counts = *packer.Cloud(), counts
	reply.DataAge, reply.StaleInputs = v.dataAge()
	return nil
}

// appendQueries carries some queries into the tree. One that is out of bounds becomes
// NaN, which finds nothing.
func (v *view) appendQueries(dst [][3]float32, queries *cloud.Reader, from, to int) [][3]float32 {
	nan := float32(math.NaN())
	for i := from; i < to; i++ {
		if p := queries.At(i); inBounds(p) {
			dst = append(dst, v.toTree(p))
		} else {
			dst = append(dst, [3]float32{nan, nan, nan})
		}
	}
	return dst
}
