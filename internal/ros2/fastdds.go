//go:build ros2 && cgo

package ros2

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// This file changes those habits of Fast DDS, ROS 2's usual middleware, that would cost a
// service its replies or its memory. rcl has no setting for them, so they go in an XML profile.

// defaultProfile stands in for a profile of the user's. It gives the node 8 MiB of shared memory
// to send through, and leaves the network to ROS 2. What a dead client never read stays where
// it lies, and in the usual 0.5 MiB it can leave no room for any large reply, for good.
// More room makes that rare, but many clients that freeze during large replies can still cause it.
const defaultProfile = `<profiles>
<transport_descriptors><transport_descriptor>
  <transport_id>unis_shared_memory</transport_id><type>SHM</type><segment_size>8388608</segment_size>
</transport_descriptor></transport_descriptors>
<participant profile_name="unis" is_default_profile="true">
  <rtps><userTransports><transport_id>unis_shared_memory</transport_id></userTransports></rtps>
</participant>
</profiles>`

// endpointProfiles is added to either profile. Its verbs stand for the names of two times.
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

// tune points the environment at a temporary profile. Fast DDS reads it when the first node
// opens, after which undo must be called. Any other middleware ignores it.
func (f fastDDS) tune() (undo func(), err error) {
	profile, wanted := f.profile()
	if !wanted {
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
	restoreFile, restoreObey := setenv(f.fileVariable, file.Name()), setenv(obeyProfile, "1")
	return func() {
		restoreObey()
		restoreFile()
		remove()
	}, nil
}

// profile returns the user's profile, or else the default, with our endpoints. A user who has made
// any setting that those would disturb has the last word, and then none is wanted.
func (f fastDDS) profile() (profile string, wanted bool) {
	inThisFolder, _ := filepath.Glob("DEFAULT_FAST*_PROFILES.xml")
	if len(inThisFolder) > 0 || os.Getenv(obeyProfile) != "" || os.Getenv("RMW_FASTRTPS_PUBLICATION_MODE") != "" {
		return "", false
	}
	profile = defaultProfile
	if os.Getenv("FASTDDS_BUILTIN_TRANSPORTS") != "" {
		profile = "<profiles></profiles>"
	}
	// Kilted falls back on the older variable.
	if name := cmp.Or(os.Getenv(f.fileVariable), os.Getenv(fastDDS2.fileVariable)); name != "" {
		text, _ := os.ReadFile(name) // Fast DDS itself reports a file that is missing or broken.
		profile = string(text)
	}
	at, wanted := roomForEndpoints(profile)
	return profile[:at] + fmt.Sprintf(endpointProfiles, f.heartbeat, f.suppression) + profile[at:], wanted
}

// roomForEndpoints returns where a profile's list ends, unless it has no list or sets up endpoints itself.
func roomForEndpoints(profile string) (at int, found bool) {
	decoder := xml.NewDecoder(strings.NewReader(profile))
	for {
		before := int(decoder.InputOffset())
		token, err := decoder.Token()
		if err != nil {
			return at, found && errors.Is(err, io.EOF)
		}
		if end, ok := token.(xml.EndElement); ok {
			switch end.Name.Local {
			case "data_writer", "data_reader", "publisher", "subscriber":
				return 0, false
			case "profiles":
				at, found = before, strings.HasPrefix(profile[before:], "</")
			}
		}
	}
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
