package turns

import (
	"errors"
	"slices"
	"testing"
	"time"
)

func TestTakeRotatesAndReturnsMedians(t *testing.T) {
	var order string
	trial := func(name string, times ...time.Duration) Trial {
		return func() (next time.Duration, _ error) {
			order, next, times = order+name, times[0], times[1:]
			return next, nil
		}
	}
	medians, err := Take(3, trial("a", 900, 1, 2), trial("b", 5, 7, 6))
	if err != nil || order != "abbaab" || !slices.Equal(medians, []time.Duration{2, 6}) {
		t.Errorf("ran %s and got %v, %v", order, medians, err)
	}
}

func TestTakeStopsAtAnError(t *testing.T) {
	broken := errors.New("broken")
	if _, err := Take(3, func() (time.Duration, error) { return 0, broken }); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}
