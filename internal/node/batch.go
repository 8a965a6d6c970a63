package node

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

// chunkResults is about how many neighbours are found at a time. Between chunks a batch
// can be abandoned, and its working memory stays small.
const chunkResults = 1 << 15

// batchSearch answers ~/batch_search.
func (n *node) batchSearch(ctx context.Context, req *rosmsgs.BatchSearchReq, reply *rosmsgs.BatchSearchRes) error {
	cfg := n.config.Load()
	reply.DataAge, reply.StaleInputs = n.freshness(cfg).report()
	s, err := parseNearest(cfg, req.K, req.MaxDistance, req.Band, req.Strategy)
	if err != nil {
		return err
	}
	queries, err := cloud.NewReader(&req.Queries)
	if err != nil {
		return fmt.Errorf("queries: %w", err)
	}
	if err := checkBatchSize(queries.Len(), s.K, cloud.Layout{Extra: "distance"}); err != nil {
		return err
	}
	return n.gates.batch.passIf(ctx, queries.Len()*s.K > lightResults, func(ctx context.Context) error {
		v, err := n.look(ctx, "queries.header", req.Queries.Header)
		if err != nil {
			return err
		}
		defer v.Release()
		return n.answerBatch(ctx, &v, &queries, s, reply)
	})
}

func checkBatchSize(queries, k int, layout cloud.Layout) error {
	if most := limits.BatchBytes / (4 + k*layout.Step()); queries > most {
		return fmt.Errorf("queries holds %d points, but with k = %d the limit is %d: split the batch or lower k", queries, k, most)
	}
	return nil
}

func (n *node) answerBatch(ctx context.Context, v *view, queries *cloud.Reader, s search, reply *rosmsgs.BatchSearchRes) error {
	total, tree := queries.Len(), v.Tree()
	layout := cloud.Layout{Wide: v.needsWide(), Extra: "distance"}
	if err := checkBatchSize(total, s.K, layout); err != nil {
		return err
	}
	var (
		packer      = cloud.NewPacker(v.header, layout, total*min(s.K, tree.Len()))
		counts      = make([]uint32, 0, total)
		chunkLength = max(1, chunkResults/max(s.K, 4))
		at          [][3]float32
		found       []neighbor
	)
	for first := 0; first < total; first += chunkLength {
		if err := ctx.Err(); err != nil {
			return err
		}
		at = v.appendQueries(at[:0], queries, first, min(first+chunkLength, total))
		s.Strategy = s.choice.or(func() spatial.Strategy { return queryplan.ForBatch(n.model, tree, at, s.Query) })
		found, counts = tree.NearestBatch(found[:0], counts, at, s.Query)
		for _, f := range found {
			packer.Add(v.fromTree(f.Point), float64(f.Distance))
		}
		n.stats.strategies[s.Strategy].Add(uint64(len(at)))
	}
	reply.Neighbors, reply.Counts = *packer.Cloud(), counts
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
