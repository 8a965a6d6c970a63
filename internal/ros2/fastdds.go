//go:build ros2 && cgo

package ros2

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// This file changes those habits of Fast DDS, ROS 2's usual middleware, that would cost a
// service its replies or its memory. rcl has no setting for them, so they go in an XML profile.

// ownTransport is added to a profile that chooses no transport. It gives the node 8 MiB of shared
// memory to send through instead of 0.5, and leaves the network to ROS 2.
const ownTransport = `
<transport_descriptors><transport_descriptor>
  <transport_id>unis_shared_memory</transport_id><type>SHM</type><segment_size>8388608</segment_size>` + portCapacity + `
</transport_descriptor></transport_descriptors>
<participant profile_name="unis" is_default_profile="true">
  <rtps><userTransports><transport_id>unis_shared_memory</transport_id></userTransports></rtps>
</participant>`

// portCapacity is added to every shared-memory transport. It lets the node's own queue hold the
// [watchdog]'s fillers. A far larger one would make the watchdog's work rare, as it adds hidden room
// to the segment. But Fast DDS builds a queue of this size anew for every send to a client that has
// just died: at 262144 that took 5 ms each time.
const portCapacity = `<port_queue_capacity>8192</port_queue_capacity>`

// noShortcut makes a message from the node to itself travel like any other, for the [watchdog].
const noShortcut = `<library_settings><intraprocess_delivery>OFF</intraprocess_delivery></library_settings>`

// endpointProfiles is added to every profile. Its verbs stand for the names of two times.
//
// Each of a service's buffers, one for every place in its queue, would keep the size of the
// largest reply that it ever held. DYNAMIC frees a buffer once its message has arrived. Only
// subscriptions keep theirs, which are few, and which the next cloud would need again.
//
// A reply that a large message has pushed out of shared memory is sent again at the next
// heartbeat, which would be 3 s later. Every client hears every reply, so those held up behind it
// then arrive at once, and overflow the client's queue of ten.
//
// Each reply starts a timer, during which it is not sent again. At the usual length of zero, that
// wakes another thread for every reply, which then competes with the client for a core.
//
// ROS 2 turns data sharing off, but leaves that to the profile when it takes the memory policy.
const endpointProfiles = `
<data_writer profile_name="unis_publisher" is_default_profile="true">
  <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
</data_writer>
<data_reader profile_name="unis_subscription" is_default_profile="true">
  <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  <historyMemoryPolicy>PREALLOCATED_WITH_REALLOC</historyMemoryPolicy>
</data_reader>
<data_writer profile_name="service">
  <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
  <times>
    <%[1]s><sec>0</sec><nanosec>100000000</nanosec></%[1]s>
    <%[2]s><sec>0</sec><nanosec>10000000</nanosec></%[2]s>
  </times>
</data_writer>
<data_reader profile_name="service">
  <qos><data_sharing><kind>OFF</kind></data_sharing></qos>
  <historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
</data_reader>
`

const (
	// obeyProfile is the variable without which ROS 2 overrides a profile's memory policy.
	obeyProfile = "RMW_FASTRTPS_USE_QOS_FROM_XML"
	// kiltedRCL is the major version of the first rcl to come with Fast DDS 3.
	kiltedRCL = 10
)

// fastDDS holds the names that changed from one major version of Fast DDS to the next.
type fastDDS struct{ fileVariable, heartbeat, suppression string }

var (
	fastDDS2 = fastDDS{"FASTRTPS_DEFAULT_PROFILES_FILE", "heartbeatPeriod", "nackSupressionDuration"}
	fastDDS3 = fastDDS{"FASTDDS_DEFAULT_PROFILES_FILE", "heartbeat_period", "nack_supression_duration"} //nolint:misspell // Fast DDS spells it so.
)

// installedFastDDS returns the version that comes with the rcl in use.
func installedFastDDS() fastDDS {
	if builtForRCL() >= kiltedRCL {
		return fastDDS3
	}
	return fastDDS2
}

// tune points the environment at a temporary file with a profile. Fast DDS reads it when the first
// node opens, after which undo must be called. Any other middleware ignores it.
func (f fastDDS) tune(profile string) (undo func(), err error) {
	if profile == "" {
		return func() {}, nil
	}
	file, err := os.CreateTemp("", "unis-fastdds-*.xml")
	if err != nil {
		return func() {}, err
	}
	remove := func() { _ = os.Remove(file.Name()) }
	_, err = file.WriteString(profile)
	if err := errors.Join(err, file.Close()); err != nil {
		return remove, err
	}
	// Kilted would load the user's own file as well, by the older variable, and then refuse ours as a duplicate.
	restoreOlder := setenv(fastDDS2.fileVariable, "")
	restoreFile, restoreObey := setenv(f.fileVariable, file.Name()), setenv(obeyProfile, "1")
	return func() {
		restoreObey()
		restoreFile()
		restoreOlder()
		remove()
	}, nil
}

// profile returns the user's profile, or else an empty one, with our additions. A user who has made
// any setting that those would disturb has the last word, and then it is empty.
func (f fastDDS) profile() string {
	inThisFolder, _ := filepath.Glob("DEFAULT_FAST*_PROFILES.xml")
	if len(inThisFolder) > 0 || os.Getenv(obeyProfile) != "" || os.Getenv("RMW_FASTRTPS_PUBLICATION_MODE") != "" {
		return ""
	}
	profile := "<profiles></profiles>"
	// Kilted falls back on the older variable.
	if name := cmp.Or(os.Getenv(f.fileVariable), os.Getenv(fastDDS2.fileVariable)); name != "" {
		text, _ := os.ReadFile(name) // Fast DDS itself reports a file that is missing or broken.
		profile = string(text)
	}
	return f.extend(profile)
}

// extend adds to a profile what it does not settle itself.
func (f fastDDS) extend(profile string) string {
	o, ok := outlineOf(profile)
	if !ok || o.has("data_writer", "data_reader", "publisher", "subscriber") {
		return ""
	}
	additions := map[int]string{o.end: fmt.Sprintf(endpointProfiles, f.heartbeat, f.suppression)}
	if !o.has("participant") && os.Getenv("FASTDDS_BUILTIN_TRANSPORTS") == "" {
		additions[o.end] += ownTransport
	}
	if !o.has("library_settings") {
		additions[o.end] += noShortcut
	}
	for _, at := range o.sharedMemory {
		additions[at] = portCapacity
	}
	return insert(profile, additions)
}

// setenv sets a variable, and returns the function that puts it back. It cannot fail, since
// neither a constant name nor the name of a file holds a NUL.
func setenv(name, value string) (restore func()) {
	old, wasSet := os.LookupEnv(name)
	_ = os.Setenv(name, value)
	if wasSet {
		return func() { _ = os.Setenv(name, old) }
	}
	return func() { _ = os.Unsetenv(name) }
}
