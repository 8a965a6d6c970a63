//go:build ros2 && cgo

package ros2

import (
	"encoding/xml"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// tunedProfile returns the profile that Fast DDS would be told to obey, if any, given the user's variables.
// Each value that names a file gets the user's text.
func tunedProfile(t *testing.T, users string, env map[string]string) string {
	t.Chdir(t.TempDir())
	t.Setenv("TMPDIR", t.TempDir())
	for _, name := range []string{fastDDS2.fileVariable, fastDDS3.fileVariable, obeyProfile, "RMW_FASTRTPS_PUBLICATION_MODE", "FASTDDS_BUILTIN_TRANSPORTS"} {
		t.Setenv(name, env[name])
	}
	for name := range maps.Values(env) {
		if strings.HasSuffix(name, ".xml") {
			check(t, os.WriteFile(name, []byte(users), 0o644))
		}
	}
	before := os.Environ()
	undo, err := fastDDS3.tune(fastDDS3.profile())
	check(t, err)
	var profile []byte
	if !slices.Equal(os.Environ(), before) {
		profile, err = os.ReadFile(os.Getenv(fastDDS3.fileVariable))
		check(t, err)
		if older := os.Getenv(fastDDS2.fileVariable); older != "" {
			t.Errorf("%s would be loaded as well", older)
		}
	}
	undo()
	if left, _ := filepath.Glob(filepath.Join(os.TempDir(), "*")); len(left) > 0 || !slices.Equal(os.Environ(), before) {
		t.Errorf("a variable or a file was left behind: %v", left)
	}
	return string(profile)
}

func TestEndpointProfilesJoinTheUsersProfile(t *testing.T) {
	shipped, err := os.ReadFile("../../launch/fastdds.xml")
	check(t, err)
	for _, variable := range []string{fastDDS2.fileVariable, fastDDS3.fileVariable} {
		var profiles struct {
			Participants []struct{} `xml:"participant"`
			Heartbeats   []struct{} `xml:"data_writer>times>heartbeat_period"`
		}
		profile := tunedProfile(t, string(shipped)+"<!-- </profiles> -->", map[string]string{variable: "mine.xml"})
		check(t, xml.Unmarshal([]byte(profile), &profiles))
		if len(profiles.Participants) != 1 || len(profiles.Heartbeats) != 1 {
			t.Errorf("with %s, the profile lacks the user's part or ours:\n%s", variable, profile)
		}
	}
}

func TestSharedMemoryGetsALongerQueueUnlessTheUserSetsIt(t *testing.T) {
	extended := fastDDS2.extend(`<dds><profiles><transport_descriptors>
		<transport_descriptor><type> SHM </type><!-- </type> --></transport_descriptor >
		<transport_descriptor><type>SHM</type><port_queue_capacity>7</port_queue_capacity></transport_descriptor>
		<transport_descriptor><type>UDPv4</type></transport_descriptor>
	</transport_descriptors><participant/></profiles></dds>`)
	var got struct {
		Transports []struct {
			Capacities []int `xml:"port_queue_capacity"`
		} `xml:"profiles>transport_descriptors>transport_descriptor"`
	}
	check(t, xml.Unmarshal([]byte(extended), &got))
	if fmt.Sprint(got.Transports) != "[{[8192]} {[7]} {[]}]" {
		t.Errorf("the capacities are %v in\n%s", got.Transports, extended)
	}
}

func FuzzProfile(f *testing.F) {
	f.Add("<profiles></profiles>")
	f.Add("<profiles><transport_descriptor><type>SHM</type></transport_descriptor><transport_descriptor/></profiles>")
	f.Fuzz(func(t *testing.T, profile string) {
		extended := fastDDS2.extend(profile)
		if o, valid := outlineOf(extended); extended != "" && (!valid || !o.has("data_writer") || len(o.sharedMemory) > 0) {
			t.Errorf("%q became %q", profile, extended)
		}
	})
}

func TestSharedMemoryIsAddedUnlessTheUserChoosesTransports(t *testing.T) {
	for transports, want := range map[string]bool{"": true, "UDPv4": false} {
		profile := tunedProfile(t, "", map[string]string{"FASTDDS_BUILTIN_TRANSPORTS": transports})
		if strings.Contains(profile, "SHM") != want || !strings.Contains(profile, "DYNAMIC") {
			t.Errorf("with the transports %q, the profile is %s", transports, profile)
		}
	}
}

func TestTheUserHasTheLastWordOnFastDDS(t *testing.T) {
	named := map[string]string{fastDDS3.fileVariable: "mine.xml"}
	for why, test := range map[string]struct {
		file string
		env  map[string]string
	}{
		"its own endpoints":    {`<dds><profiles><publisher profile_name="p"/></profiles></dds>`, named},
		"a broken file":        {"<profiles></profiles><", named},
		"no room":              {"<profiles/>", named},
		"the switch":           {"", map[string]string{obeyProfile: "0"}},
		"a publication mode":   {"", map[string]string{"RMW_FASTRTPS_PUBLICATION_MODE": "ASYNCHRONOUS"}},
		"a file in the folder": {"<profiles></profiles>", map[string]string{"": "DEFAULT_FASTDDS_PROFILES.xml"}},
	} {
		if profile := tunedProfile(t, test.file, test.env); profile != "" {
			t.Errorf("despite %s, the profile is %s", why, profile)
		}
	}
}
