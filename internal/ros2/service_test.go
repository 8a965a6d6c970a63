//go:build ros2 && cgo

package ros2

import "testing"

func TestThePoolGrowsToItsLimitAndShrinksAgain(t *testing.T) {
	check(t, loadRCL())
	// On a connection that is closing, each new thread ends at once and leaves the counts alone.
	s := &service{conn: new(conn), ready: newCondition(), threads: 1, free: 1}
	defer s.ready.free()
	s.conn.closing.Store(true)
	_, request, reply, err := loadService(new(listParameters))
	check(t, err)
	s.request, s.reply = request, reply

	for busy := 1; busy <= serviceThreads; busy++ {
		s.leavePool()
		if want := min(busy+1, serviceThreads); s.threads != want || s.free != want-busy {
			t.Errorf("with %d busy, %d of %d threads are free", busy, s.free, s.threads)
		}
	}
	s.conn.threads.Wait()
	for done := range serviceThreads {
		if needed := s.rejoinPool(); needed != (done < 2) {
			t.Errorf("with %d others done, a thread is needed: %v", done, needed)
		}
	}
	if s.threads != 2 || s.free != 2 {
		t.Errorf("after the burst, %d of %d threads are free", s.free, s.threads)
	}
}
