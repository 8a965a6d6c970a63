package mapper

import "github.com/unis/unis/internal/frames"

// frame returns the map's frame as it is between two publications.
func (m *Mapper) frame() frames.MapFrame {
	return frames.MapFrame{Name: m.live.Frame(), Resets: m.next.resets}
}

// adopt moves the map to the frame that the tracker proposes. It reports false for a
// proposal that has been overtaken.
func (m *Mapper) adopt(proposed frames.Choice) bool {
	old, name := m.frame(), proposed.Map.Name
	switch {
	case proposed.Map == old:
		m.live.SetProvisional(m.live.Provisional() && proposed.Provisional)
		return true
	case proposed.Map.Resets != old.Resets, old.Name != "" && (proposed.Provisional || !m.live.Provisional()):
		return false
	case proposed.Provisional:
		m.log.Warn().Msgf("map frame: %s, provisionally, since TF links no odom frame to it. "+
			"If the robot moves, publish its odometry; otherwise set map_frame to %[1]s", name)
	case old.Name == "":
		m.log.Info().Msgf("map frame: %s", name)
	default:
		m.log.Warn().Msgf("map frame: %s has appeared, so the map restarts there and leaves %s", name, old.Name)
		m.restart()
	}
	m.next.robot = nil
	m.live.SetFrame(name)
	m.live.SetProvisional(proposed.Provisional)
	return true
}

// reviewFrame follows TF while no sensor speaks.
func (m *Mapper) reviewFrame() {
	name := m.live.Frame()
	if m.config.Get().MapFrame == "" && m.frames.RidesOnRobot(name) {
		m.live.SetProvisional(true) // A file of format version 1 does not say that its frame was.
		m.publish()
	}
	if m.live.Provisional() {
		m.adopt(m.frames.Propose(name))
	}
	if leap, pending := m.frames.PendingLeap(); pending && m.live.Stats().Points == 0 {
		m.judgeLeap(leap, nil)
	}
}

// restart forgets the points, but keeps the fixes.
func (m *Mapper) restart() {
	m.live.ForgetPoints()
	m.forgetObservations()
	m.next.counts.Restarts++
}

// forgetObservations makes the map stale until each range sensor speaks again. Otherwise a map
// that was emptied or replaced would read as free space.
func (m *Mapper) forgetObservations() {
	for i, s := range m.config.Get().Sources {
		if s.MeasuresRange() {
			m.next.sources[i].forget()
		}
	}
}
