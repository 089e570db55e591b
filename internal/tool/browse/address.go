package browse

import (
	"maps"
	"net/url"
	"slices"
)

// address joins a page's path and its parameters.
func address(path string, params url.Values) string {
	return (&url.URL{Path: path, RawQuery: params.Encode()}).String()
}

// with returns a copy of params in which a name has these values, or is gone if there are none.
func with(params url.Values, name string, values ...string) url.Values {
	changed := url.Values{}
	maps.Copy(changed, params)
	if changed[name] = values; len(values) == 0 {
		delete(changed, name)
	}
	return changed
}

// also returns a copy of params in which a name has some more values.
func also(params url.Values, name string, values ...string) url.Values {
	return with(params, name, slices.Concat(params[name], values)...)
}

// link is an address with its text.
type link struct {
	Text, Address string
	Current       bool
}

// hiddenField carries a parameter through a form that does not show it.
type hiddenField struct{ Name, Value string }

func hiddenFields(params url.Values) (fields []hiddenField) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		for _, value := range params[name] {
			fields = append(fields, hiddenField{name, value})
		}
	}
	return fields
}
