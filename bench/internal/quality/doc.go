// Package quality plays a robot's recording through a mapper, and scores the map: does it
// refuse ways that were free, and does it hold what the sensor saw? docs/map.md defines
// the figures.
package quality
