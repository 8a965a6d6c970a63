package frames

import (
	"path/filepath"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/realdata"
	"github.com/unis/unis/internal/tf"
)

func TestTheOdometryOfRealRobotsNeverPutsTheMapInDoubt(t *testing.T) {
	if testing.Short() {
		t.Skip("reading the recordings is slow under the race detector")
	}
	files, err := filepath.Glob(filepath.Join(realdata.Path(t, "field"), "*.npz"))
	if err != nil || len(files) == 0 {
		t.Fatal("there are no recordings", err)
	}
	for _, file := range files {
		recording, err := realdata.ReadRecording(file)
		if err != nil {
			t.Fatal(err)
		}
		if recording.Lidar == nil {
			continue
		}
		r, leaps := newRig(), 0
		r.Adopt(Choice{Map: MapFrame{Name: "odom"}, Base: "base_link"})
		for _, o := range recording.Lidar.Odometry {
			stamp := r.now.Add(time.Duration(o.Time * float64(time.Second)))
			r.Add(tf.Link{Parent: "odom", Child: "base_link", Stamp: stamp, Transform: tf.FromRPY(r3.Vec{X: o.X, Y: o.Y}, 0, 0, o.Yaw)})
			if leap, pending := r.PendingLeap(); pending {
				r.SettleLeap(leap, nil)
				leaps++
			}
		}
		t.Logf("%s: %d leaps in %d steps", recording.Name, leaps, len(recording.Lidar.Odometry))
		if r.AbruptLeaps() > 0 {
			t.Errorf("%s has %d abrupt leaps", recording.Name, r.AbruptLeaps())
		}
	}
}
