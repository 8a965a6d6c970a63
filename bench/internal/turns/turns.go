// Package turns times several contestants so that a noisy machine treats them alike.
package turns

import (
	"cmp"
	"slices"
	"time"
)

// Trial runs one contestant once and returns the time that counts.
type Trial func() (time.Duration, error)

// Take runs every trial once in each round, with a different one going first each time,
// and returns each trial's median.
func Take(rounds int, trials ...Trial) ([]time.Duration, error) {
	times := make([][]time.Duration, len(trials))
	for round := range rounds {
		for turn := range trials {
			i := (round + turn) % len(trials)
			elapsed, err := trials[i]()
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], elapsed)
		}
	}
	medians := make([]time.Duration, len(trials))
	for i := range medians {
		medians[i] = Median(times[i])
	}
	return medians, nil
}

// Median returns the middle of one or more values; of an even number, the higher middle.
func Median[T cmp.Ordered](values []T) T {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// Sum returns the total of the times.
func Sum(times []time.Duration) (total time.Duration) {
	for _, t := range times {
		total += t
	}
	return total
}

// Ratio returns how many times as long theirs is as ours.
func Ratio(theirs, ours time.Duration) float64 { return float64(theirs) / float64(ours) }

// Milliseconds returns a time in milliseconds, with its fraction.
func Milliseconds(t time.Duration) float64 { return t.Seconds() * 1e3 }

// MicrosecondsEach returns one n-th of a time in microseconds.
func MicrosecondsEach(t time.Duration, n int) float64 { return t.Seconds() * 1e6 / float64(n) }
