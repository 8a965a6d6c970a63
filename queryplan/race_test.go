//go:build race

package queryplan

const raceEnabled = true
