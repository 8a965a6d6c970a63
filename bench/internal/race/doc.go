// Package race times our tree against the peers, case by case and on one thread.
//
// In every case each peer first gets the leaf size that suits it best, then has its
// answers compared with ours, and only then is timed, in turns with us.
package race
