package race

import (
	"io"
	"strings"
	"testing"

	"github.com/unis/unis/bench/internal/dataset"
	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/spatial"
)

func TestAWrongIndexEndsTheRace(t *testing.T) {
	set := dataset.Street(3000)
	right, wrong := index.AtOnce(set, spatial.Config{}), index.AtOnce(dataset.Street(2900), spatial.Config{})
	r := &Race{Rounds: 1, Report: &report.Report{Out: io.Discard}}
	if err := r.buildAll([]index.Index{right, wrong}, nil); err != nil {
		t.Fatal(err)
	}
	for _, task := range []task{buildTask(set), searchTask(set, index.Search{K: 1}, set.Queries(1000, dataset.Near))} {
		err := r.contest(set, task, []entrant{{"right", right}, {"wrong", wrong}}, nil)
		if err == nil || !strings.Contains(err.Error(), "right against wrong: the answers differ") {
			t.Errorf("got %v", err)
		}
	}
}
