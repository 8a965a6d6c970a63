// Package quality plays a robot's recording through a mapper, and scores the map: does it
// refuse ways that were free, and does it hold what the sensor saw? [Scores] defines the
// figures. The mappers are [UnIS] and [OctoMap].
package quality
