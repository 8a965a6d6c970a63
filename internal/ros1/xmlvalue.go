package ros1

import (
	"encoding/xml"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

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
		return decodeAll(v.Array.Items)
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

func decodeAll(values []xmlValue) []any {
	items := make([]any, len(values))
	for i, value := range values {
		items[i] = value.decode()
	}
	return items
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
