package ros1

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// settings is what a node's arguments and environment ask for.
type settings struct {
	names
	masterURI string
	host      string         // the address at which other nodes reach this one
	overrides map[string]any // private parameters from the command line, by key
}

// parseSettings reads ROS 1 arguments, which win over the environment as they do in roscpp.
func parseSettings(defaultName string, args []string, getenv func(string) string) (settings, error) {
	s := settings{overrides: map[string]any{}}
	special := map[string]string{} // __log, which roslaunch always passes, is among these and has no effect
	var remappings [][2]string
	var err error
	for _, arg := range args {
		key, text, ok := strings.Cut(arg, ":=")
		switch {
		case !ok || key == "_":
			return settings{}, fmt.Errorf("argument %q is neither from:=to nor _parameter:=value", arg)
		case strings.HasPrefix(key, "__"):
			special[key] = text
		case strings.HasPrefix(key, "_"):
			value, err := parseValue(text)
			if err != nil {
				return settings{}, fmt.Errorf("argument %q: %w", arg, err)
			}
			flatten(s.overrides, key[1:], value)
		case !graphName.MatchString(key) || !graphName.MatchString(text):
			return settings{}, fmt.Errorf("argument %q does not remap one ROS name to another; a parameter is written _%s", arg, arg)
		default:
			remappings = append(remappings, [2]string{key, text})
		}
	}

	namespace := cmp.Or(special["__ns"], getenv("ROS_NAMESPACE"))
	if s.names, err = newNames(namespace, cmp.Or(special["__name"], defaultName), remappings); err != nil {
		return settings{}, err
	}
	if s.masterURI, err = parseMasterURI(cmp.Or(special["__master"], getenv("ROS_MASTER_URI"), "localhost")); err != nil {
		return settings{}, err
	}
	hostname, _ := os.Hostname() // without one, localhost stands in
	s.host = cmp.Or(special["__hostname"], special["__ip"], getenv("ROS_HOSTNAME"), getenv("ROS_IP"), hostname, "localhost")
	return s, checkHost(s.host)
}

// checkHost refuses an address with a scheme or a port, at which no other node could reach this one.
func checkHost(host string) error {
	if _, err := netip.ParseAddr(host); err != nil && strings.ContainsAny(host, ":/ ") {
		return fmt.Errorf("ROS_IP or ROS_HOSTNAME %q must be a bare address or name, without http:// or a port", host)
	}
	return nil
}

// parseMasterURI fills in the scheme and the port where they are left out.
func parseMasterURI(text string) (string, error) {
	full := text
	if !strings.Contains(text, "://") {
		full = "http://" + text
	}
	uri, err := url.Parse(full)
	if err != nil || uri.Scheme != "http" || uri.Hostname() == "" {
		return "", fmt.Errorf("ROS_MASTER_URI %q must look like http://host:11311", text)
	}
	return httpURI(uri.Hostname(), cmp.Or(uri.Port(), "11311")), nil
}

func httpURI(host, port string) string {
	return "http://" + net.JoinHostPort(host, port) + "/"
}

// listenAddress keeps a node that advertises a loopback address off the network. Any
// other node listens on every interface, as roscpp does, since its name may lead to any.
func (s settings) listenAddress() string {
	if s.host == "localhost" || net.ParseIP(s.host).IsLoopback() {
		return net.JoinHostPort(s.host, "0")
	}
	return ":0"
}

// parseValue reads a parameter as YAML, like rospy. What is not a number, a truth value,
// a list, a dictionary in braces or a quoted string stays the text that was typed.
func parseValue(text string) (any, error) {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil || len(document.Content) == 0 {
		if strings.HasPrefix(text, "[") {
			return nil, fmt.Errorf("a list must look like [a, b]: %w", err)
		}
		return text, nil
	}
	root := document.Content[0]
	isText := root.Kind == yaml.ScalarNode && root.Style == 0 && root.Value != text || root.Kind == yaml.AliasNode
	if isText || root.Kind == yaml.MappingNode && root.Style != yaml.FlowStyle {
		return text, nil
	}
	return parseNode(root)
}

func parseNode(node *yaml.Node) (_ any, err error) {
	switch node.Kind {
	case yaml.SequenceNode:
		items := make([]any, len(node.Content))
		for i, item := range node.Content {
			if item.Kind != yaml.ScalarNode {
				return nil, fmt.Errorf("item %d of the list must be a number, a truth value or text", i+1)
			}
			items[i] = parseScalar(item)
		}
		return parameterValue(items), nil
	case yaml.MappingNode:
		children := map[string]any{}
		for pair := range slices.Chunk(node.Content, 2) {
			if children[pair[0].Value], err = parseNode(pair[1]); err != nil {
				return nil, err
			}
		}
		return children, nil
	default:
		return parseScalar(node), nil
	}
}

func parseScalar(node *yaml.Node) any {
	var value any
	if err := node.Decode(&value); err != nil {
		return node.Value
	}
	switch value := value.(type) {
	case int:
		return int64(value)
	case uint64:
		return float64(value)
	case bool, float64:
		return value
	default:
		return node.Value
	}
}
