package node

import (
	"fmt"
	"math"
	"strings"

	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/node/config"
)

// freshness is how far the map can be trusted to show the present.
type freshness struct {
	age    float64  // Of the required input that has been silent longest.
	silent []string // The required topics that are past stale_after.
	stale  bool
}

// snapshot returns the map's newest state, which the caller releases, and its freshness.
// That is the worse of two readings, since a first scan or a reset may fall on either side.
func (n *node) snapshot() (*livemap.Snapshot, freshness) {
	before, snapshot, after := n.freshness(), n.live.Snapshot(), n.freshness()
	if after.age > before.age {
		return snapshot, after
	}
	return snapshot, before
}

func (n *node) freshness() freshness {
	cfg, now, f := n.config.Load(), n.clock.now(), freshness{age: math.Inf(-1)}
	for _, in := range n.sensors {
		if a := in.tally.read(); in.isRequired(cfg, &a) {
			age := a.age(now)
			f.age = max(f.age, age)
			if age > cfg.StaleAfter {
				f.silent = append(f.silent, in.topic)
			}
		}
	}
	if f.age < 0 {
		f.age = math.Inf(1)
	}
	f.stale = f.age > cfg.StaleAfter
	return f
}

func (in *input) isRequired(cfg *config.Config, a *account) bool {
	return in.required || len(cfg.RequiredTopics) == 0 && a.accepted > 0
}

// report returns a reply's data_age and stale_inputs. A refusal carries them too, since
// an age left at zero would read as fresh.
func (f freshness) report() (dataAge float64, staleInputs []string) { return f.age, f.silent }

// explain says why a stale map is so.
func (f freshness) explain() string {
	switch silent := strings.Join(f.silent, ", "); {
	case silent == "":
		return "the map is stale: no cloud or scan has arrived yet"
	case math.IsInf(f.age, 1):
		return "the map is stale: waiting for " + silent
	default:
		return fmt.Sprintf("the map is stale: %s silent for %.1f s", silent, f.age)
	}
}

// forgetDeliveries makes the map stale until each sensor speaks again, so that a map
// that was emptied does not read as free space. The caller holds n.writing.
func (n *node) forgetDeliveries() {
	for _, in := range n.sensors {
		in.tally.forgetDelivery()
	}
}
