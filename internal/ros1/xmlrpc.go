package ros1

import (
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"time"
)

const (
	// peerTimeout bounds a call to, or a handshake with, the master or another node.
	peerTimeout = 10 * time.Second
	// maxMessageBytes is the most that goroslib decodes.
	maxMessageBytes = 16 << 20
)

// rpcClient uses no proxy, and keeps no connection, since each holds a thread of the master.
var rpcClient = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: peerTimeout}

// refusal is a ROS API's answer that it cannot do what was asked, such as find a name.
type refusal string

func (r refusal) Error() string { return string(r) }

// call makes one call to a ROS API, and returns the value that follows the status.
// goroslib's client does not serve: it can neither decode a dictionary, which is how a
// namespace of parameters comes, nor escape text, nor be cancelled.
func call(ctx context.Context, uri, method string, args ...any) (any, error) {
	body := bytes.NewBufferString(`<?xml version="1.0"?><methodCall><methodName>` + method + `</methodName><params>`)
	for _, arg := range args {
		body.WriteString("<param>" + encodeValue(arg) + "</param>")
	}
	body.WriteString("</params></methodCall>")

	request, err := http.NewRequestWithContext(ctx, http.MethodPost, uri, body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "text/xml")
	response, err := rpcClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer hangUp(response.Body)
	return decodeResponse(io.LimitReader(response.Body, maxMessageBytes))
}

func decodeResponse(body io.Reader) (any, error) {
	var response struct {
		Result xmlValue `xml:"params>param>value"`
		Fault  xmlValue `xml:"fault>value"`
	}
	if err := xml.NewDecoder(body).Decode(&response); err != nil {
		return nil, fmt.Errorf("the answer is not XML-RPC: %w", err)
	}
	result, _ := response.Result.decode().([]any)
	if len(result) != 3 {
		return nil, fmt.Errorf("the answer is not that of a ROS API: %v", response.Fault.decode())
	}
	if result[0] != int64(1) {
		return nil, refusal(fmt.Sprint(result[1]))
	}
	return result[2], nil
}

// xmlValue is an XML-RPC value, of which at most one field is set.
type xmlValue struct {
	Array *struct {
		Items []xmlValue `xml:"data>value"`
	} `xml:"array"`
	Struct *struct {
		Members []struct {
			Name  string   `xml:"name"`
			Value xmlValue `xml:"value"`
		} `xml:"member"`
	} `xml:"struct"`
	Scalar *struct {
		XMLName xml.Name
		Text    string `xml:",chardata"`
	} `xml:",any"`
	Untagged string `xml:",chardata"`
}

// decode returns a bool, int64, float64, string, []any or map[string]any.
func (v xmlValue) decode() any {
	switch {
	case v.Array != nil:
		items := make([]any, len(v.Array.Items))
		for i, item := range v.Array.Items {
			items[i] = item.decode()
		}
		return items
	case v.Struct != nil:
		members := map[string]any{}
		for _, member := range v.Struct.Members {
			members[member.Name] = member.Value.decode()
		}
		return members
	case v.Scalar != nil:
		return decodeScalar(v.Scalar.XMLName.Local, v.Scalar.Text)
	default:
		return v.Untagged
	}
}

// decodeScalar leaves as text whatever is not a truth value or a well-formed number.
func decodeScalar(kind, text string) any {
	switch kind {
	case "boolean":
		return text == "1"
	case "int", "i4", "i8":
		if number, err := strconv.ParseInt(text, 10, 64); err == nil {
			return number
		}
	case "double":
		if number, err := strconv.ParseFloat(text, 64); err == nil {
			return number
		}
	}
	return text
}

// encodeValue writes a bool, int64, float64 or string, or a slice of such values.
func encodeValue(value any) string {
	var kind string
	var text strings.Builder
	switch value := value.(type) {
	case bool:
		if value {
			return "<value><boolean>1</boolean></value>"
		}
		return "<value><boolean>0</boolean></value>"
	case int64:
		// The master would store a larger integer, and then fail to send it to anyone.
		if value < math.MinInt32 || value > math.MaxInt32 {
			return encodeValue(float64(value))
		}
		kind = "int"
		fmt.Fprint(&text, value)
	case float64:
		kind = "double"
		fmt.Fprint(&text, value)
	case string:
		kind = "string"
		_ = xml.EscapeText(&text, []byte(value)) // a Builder never fails
	default:
		kind = "array"
		text.WriteString("<data>")
		for _, item := range reflect.ValueOf(value).Seq2() {
			text.WriteString(encodeValue(item.Interface()))
		}
		text.WriteString("</data>")
	}
	return "<value><" + kind + ">" + text.String() + "</" + kind + "></value>"
}
