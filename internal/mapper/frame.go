package mapper

import "github.com/unis/unis/internal/frames"

// adopt moves the map to the frame that the tracker proposes. It reports false for a
// proposal that was overtaken by another sensor's.
func (m *Mapper) adopt(proposed frames.Choice) bool {
	old := m.live.Frame()
	switch {
	case proposed.Map == old:
		return true
	case old != "" && (proposed.Provisional || !m.live.Provisional()):
		return false
	case proposed.Provisional:
		m.log.Warn().Msgf("map frame: %s, provisionally, since TF links no odom frame to it. "+
			"If the robot moves, publish its odometry; otherwise set map_frame to %[1]s", proposed.Map)
	case old == "":
		m.log.Info().Msgf("map frame: %s", proposed.Map)
	default:
		m.log.Warn().Msgf("map frame: %s has appeared, so the map restarts there and leaves %s", proposed.Map, old)
		m.next.counts.Restarts++
		m.forgetObservations()
	}
	m.next.robot = nil
	m.live.SetFrame(proposed.Map)
	m.live.SetProvisional(proposed.Provisional)
	return true
}

// forgetObservations makes the map stale until each range sensor speaks again.
func (m *Mapper) forgetObservations() {
	for i, s := range m.config.Get().Sources {
		if s.MeasuresRange() {
			m.next.sources[i].forget()
		}
	}
}
