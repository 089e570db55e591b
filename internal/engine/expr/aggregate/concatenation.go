package aggregate

import (
	"unsafe"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// concatenation is group_concat. Each value but the first follows its own row's separator.
type concatenation struct {
	states[joined]
	most int64 // bytes in one result
}

type joined struct {
	text []byte // starts with the first row's separator, which a merge needs
	skip int
	seen bool
}

// string copies nothing, since text is only ever appended to. So the results of a running group_concat share their memory.
func (j joined) string() string { return unsafe.String(unsafe.SliceData(j.text), len(j.text)) }

func (c *concatenation) add(group int, separator, text string) error {
	state := &c.of[group]
	if !state.seen {
		state.seen, state.skip = true, len(separator)
	}
	if int64(len(state.text))+int64(len(separator))+int64(len(text)) > c.most {
		return errs.New(errs.Limit, "group_concat makes a value of more than %d MiB, the limit for one value", c.most>>20)
	}
	state.text = append(append(state.text, separator...), text...)
	c.textBytes += int64(len(separator) + len(text))
	return nil
}

func (c *concatenation) Add(groups []int32, args []*storage.Vector) error {
	for i, group := range groups {
		if args[0].IsNull(i) {
			continue
		}
		if err := c.add(int(group), args[1].Texts[i], args[0].Texts[i]); err != nil {
			return err
		}
	}
	return nil
}

func (c *concatenation) Merge(group int, from Accumulator, fromGroup int) error {
	if other := from.(*concatenation).of[fromGroup]; other.seen {
		return c.add(group, other.string()[:other.skip], other.string()[other.skip:])
	}
	return nil
}

func (c *concatenation) Result(group int) (storage.Value, error) {
	if state := c.of[group]; state.seen {
		return storage.Value{Kind: storage.Text, Text: state.string()[state.skip:]}, nil
	}
	return storage.Value{}, nil
}
