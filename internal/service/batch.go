package service

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// A batch is answered in chunks, between which it can be abandoned.
const (
	// chunkResults is about the most neighbours in a chunk, which keeps working memory small.
	chunkResults = 1 << 15
	// A search may take a microsecond or read the whole map. So chunks start at firstChunk
	// queries, and grow only while they take less than chunkTime.
	firstChunk = 16
	chunkTime  = 20 * time.Millisecond
)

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
		packer  = cloud.NewPacker(v.header, layout, total*min(q.K, tree.Len()))
		counts  = make([]uint32, 0, total)
		longest = max(1, chunkResults/max(q.K, 4))
		at      [][3]float32
		found   []neighbor
	)
	for length := min(firstChunk, longest); len(counts) < total; {
		if err := ctx.Err(); err != nil {
			return err
		}
		began := time.Now()
		at = v.appendQueries(at[:0], queries, len(counts), min(len(counts)+length, total))
		q.Strategy = q.choice.or(func() spatial.Strategy { return queryplan.ForBatch(s.model, tree, at, q.Query) })
		found, counts = tree.NearestBatch(found[:0], counts, at, q.Query)
		for _, f := range found {
			packer.Add(v.fromTree(f.Point), float64(f.Distance))
		}
		s.Activity.Strategies[q.Strategy].Add(uint64(len(at)))
		length = min(nextChunk(length, time.Since(began)), longest)
	}
	reply.Neighbors, reply.Counts = *packer.Cloud(), counts
	reply.DataAge, reply.StaleInputs = v.dataAge()
	return nil
}

// nextChunk returns how many queries should take chunkTime, going by the last chunk.
func nextChunk(length int, took time.Duration) int {
	const fastestGrowth = 16
	return max(1, int(time.Duration(length)*chunkTime/max(took, chunkTime/fastestGrowth)))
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
