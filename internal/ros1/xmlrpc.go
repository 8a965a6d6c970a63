package ros1

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/unis/unis/internal/limits"
)

// peerTimeout bounds a call to, or a handshake with, the master or another node.
const peerTimeout = 10 * time.Second

// The status codes of ROS APIs.
const (
	codeError int64 = iota - 1
	codeFailure
	codeSuccess
)

// rpcClient uses no proxy, and keeps no connection, since each holds a thread of the master.
var rpcClient = &http.Client{Transport: &http.Transport{DialContext: dialHost, DisableKeepAlives: true}, Timeout: peerTimeout}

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
	return decodeResponse(io.LimitReader(response.Body, limits.ROS1RequestBytes))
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
	if result[0] != codeSuccess {
		return nil, refusal(fmt.Sprint(result[1]))
	}
	return result[2], nil
}

// arguments are those of a call. One that is missing, or of another type, reads as empty.
type arguments []any

func (a arguments) text(i int) (text string) {
	if i < len(a) {
		text, _ = a[i].(string)
	}
	return text
}

func (a arguments) list(i int) (items []any) {
	if i < len(a) {
		items, _ = a[i].([]any)
	}
	return items
}

// rpcHandler serves a ROS API. A refusal is sent as a failure, and any other error as the caller's mistake.
type rpcHandler func(method string, args arguments) (any, error)

func (handle rpcHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.ContentLength > limits.ROS1RequestBytes {
		http.Error(w, fmt.Sprintf("the call is over the limit of %d MiB", limits.ROS1RequestBytes>>20), http.StatusRequestEntityTooLarge)
		return
	}
	var request struct {
		Method string     `xml:"methodName"`
		Args   []xmlValue `xml:"params>param>value"`
	}
	if err := xml.NewDecoder(http.MaxBytesReader(w, r.Body, limits.ROS1RequestBytes)).Decode(&request); err != nil {
		http.Error(w, "not an XML-RPC call: "+err.Error(), http.StatusBadRequest)
		return
	}
	value, err := handle(request.Method, decodeAll(request.Args))
	result := []any{codeSuccess, "", value}
	if errors.As(err, new(refusal)) {
		result = []any{codeFailure, err.Error(), []any{}}
	} else if err != nil {
		result = []any{codeError, err.Error(), []any{}}
	}
	body := `<?xml version="1.0"?><methodResponse><params><param>` + encodeValue(result) + `</param></params></methodResponse>`
	w.Header().Set("Content-Type", "text/xml")
	w.Header().Set("Content-Length", strconv.Itoa(len(body))) // roscpp cannot read a chunked body
	_, _ = io.WriteString(w, body)                            // the caller may have left
}
