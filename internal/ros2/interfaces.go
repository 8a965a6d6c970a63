//go:build ros2 && cgo

package ros2

import (
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msg"
)

// This file mirrors the parts of the ROS 2 package rcl_interfaces that we use. goroslib lacks
// it, since ROS 1 has no such package. A topic's or a service's own struct bears its ROS name,
// but for the case of the first letter.

type log struct {
	msg.Package `ros:"rcl_interfaces"`
	Stamp       time.Time
	Level       uint8
	Name        string
	Msg         string
}

type parameterEvent struct {
	msg.Package       `ros:"rcl_interfaces"`
	Stamp             time.Time
	Node              string
	NewParameters     []parameter
	ChangedParameters []parameter
}

type parameter struct {
	Name  string
	Value parameterValue
}

type parameterDescriptor struct {
	Name        string
	Type        uint8
	Description string
	ReadOnly    bool
}

type setResult struct {
	Successful bool
	Reason     string
}

type (
	namesRequest struct{ Names []string }
	setRequest   struct{ Parameters []parameter }
	listRequest  struct {
		Prefixes []string
		Depth    uint64
	}

	getReply           struct{ Values []parameterValue }
	typesReply         struct{ Types []uint8 }
	describeReply      struct{ Descriptors []parameterDescriptor }
	setReply           struct{ Results []setResult }
	setAtomicallyReply struct{ Result setResult }
	listReply          struct {
		Result struct{ Names, Prefixes []string }
	}
)

type getParameters struct {
	msg.Package `ros:"rcl_interfaces"`
	Request     namesRequest
	Reply       getReply
}

type getParameterTypes struct {
	msg.Package `ros:"rcl_interfaces"`
	Request     namesRequest
	Reply       typesReply
}

type describeParameters struct {
	msg.Package `ros:"rcl_interfaces"`
	Request     namesRequest
	Reply       describeReply
}

type listParameters struct {
	msg.Package `ros:"rcl_interfaces"`
	Request     listRequest
	Reply       listReply
}

type setParameters struct {
	msg.Package `ros:"rcl_interfaces"`
	Request     setRequest
	Reply       setReply
}

type setParametersAtomically struct {
	msg.Package `ros:"rcl_interfaces"`
	Request     setRequest
	Reply       setAtomicallyReply
}
