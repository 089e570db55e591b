package scalar

import (
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// Argument is what the planner knows of an argument.
type Argument struct {
	Type     storage.Type
	Constant *storage.Value // nil unless a literal
	Collator *Collator      // nil unless it has a collation other than binary
}

// Call is a function bound to the types of its arguments.
type Call struct {
	Args     []storage.Type // the engine Coerces each argument to this first
	Result   storage.Type
	Strict   bool // any NULL argument gives NULL without a call
	Volatile bool // equal arguments may give different results within one run

	// New returns the function, for the use of one goroutine.
	New func() Func

	Batch Batch // may be nil
}

// Func computes a result: NULL, or a value of exactly the Call's Result type.
// It neither keeps nor changes args.
type Func func(env *Env, args []storage.Value) (storage.Value, error)

// Env is what a function may know besides its arguments. A call with constant
// arguments may still depend on it, so a plan must not keep such a result.
type Env struct {
	Now time.Time // fixed for a run of a statement; its zone is the local one

	Meter    *memory.Meter // nil where nothing is counted
	Compiled memory.Hold   // of the call's compiled pattern or format
}

// Class says who implements a function.
type Class uint8

// The classes. All but Scalar are the engine's own.
const (
	Unknown   Class = iota
	Scalar          // Bind does
	Special         // needs lazy arguments or the catalog, like coalesce
	Aggregate       // may be used over a window too
	Window
)

// function is a row of the table of functions.
type function struct {
	names   string // separated by spaces
	params  string // see signature
	meaning string
	bind    binder // nil for the engine's own
}

// binder completes a Call that is Strict and has the Args of its signature.
type binder func(call *Call, args []Argument) error

type entry struct {
	*function
	class     Class
	signature signature
}

// byName holds every form of each name, in the table's order.
var byName = sync.OnceValue(func() map[string][]entry {
	entries := map[string][]entry{}
	add := func(prefix Library, class Class, functions []function) {
		for i := range functions {
			e := entry{&functions[i], class, parseSignature(functions[i].params)}
			for name := range strings.FieldsSeq(e.names) {
				entries[string(prefix)+name] = append(entries[string(prefix)+name], e)
			}
		}
	}
	for _, group := range groups {
		add("", group.class, group.functions)
	}
	for _, group := range libraries {
		add(group.library, Scalar, group.functions)
	}
	return entries
})

// ClassOf tells who implements a call of name, in lower case, with count
// arguments: min(x) is an Aggregate but min(x, y) a Scalar. If no form takes so
// many it is Unknown, and NoForm has the error to report.
func ClassOf(name string, count int) Class {
	e, _ := lookUp(name, count)
	return e.class
}

func lookUp(name string, count int) (entry, bool) {
	for _, e := range byName()[name] {
		if e.signature.takes(count) {
			return e, true
		}
	}
	return entry{}, false
}

// Bind prepares a call of the Scalar function name, in lower case.
func Bind(name string, args []Argument) (*Call, error) {
	e, ok := lookUp(name, len(args))
	if !ok {
		return nil, NoForm(name, len(args))
	}
	name = bareName(name)
	if e.class != Scalar {
		return nil, errs.New(errs.Unsupported, "%s(%s) cannot be used here", name, e.signature)
	}
	call := &Call{Args: make([]storage.Type, len(args)), Strict: true}
	for i, arg := range args {
		param := e.signature.param(i)
		call.Args[i] = param.typeFor(arg.Type)
		if !CanCoerce(arg.Type.Kind, call.Args[i].Kind) {
			hint := argumentHint(name, arg.Type, call.Args[i])
			if param.accepts == "moment" || param.accepts == "span" {
				hint += clarionHint(arg.Type, timeType)
			}
			return nil, errs.New(errs.Syntax, "%s(%s) cannot take a %s as its argument %d, %s%s",
				name, e.signature, value.TypeName(arg.Type), i+1, param.name, hint)
		}
		if param.accepts == "moment" && value.IsDuration(arg.Type) {
			return nil, errs.New(errs.Syntax, "%s(%s) cannot take a duration; EXTRACT(EPOCH FROM …) gives its seconds", name, e.signature)
		}
	}
	if err := e.bind(call, args); err != nil {
		return nil, errs.New(errs.Syntax, "%s(%s): %w", name, e.signature, err)
	}
	return call, nil
}

func clarionHint(have, want storage.Type) string {
	switch {
	case have.Kind == storage.Int && hasDate(want.Kind):
		return "; clarion_date(n) or the option dates= reads a Clarion date"
	case have.Kind == storage.Int && want.Kind == storage.Time:
		return "; clarion_time(n) or the option times= reads a Clarion time"
	}
	return ""
}

// isLacking reports whether name is a well-known function of other databases.
func isLacking(name string) bool {
	for prefix := range strings.FieldsSeq("json xml array_ st_ pg_ sqlite_ aes_ inet") {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return slices.Contains(strings.Fields(`bit_and bit_or bit_xor changes
		found_rows gen_random_uuid last_insert_rowid load_extension
		load_file match randomblob sleep to_json to_tsvector
		total_changes unnest uuid`), name)
}

// returns binds a function that has one result type and no state.
func returns(result storage.Type, f Func) binder {
	return func(call *Call, _ []Argument) error {
		call.set(result, f)
		return nil
	}
}

// likeFirst binds a function whose result has the kind of its first argument.
func likeFirst(f Func) binder {
	return func(call *Call, _ []Argument) error {
		call.set(storage.Type{Kind: call.Args[0].Kind, Scale: call.Args[0].Scale}, f)
		return nil
	}
}

// seesNulls makes a function receive its NULL arguments.
func seesNulls(bind binder) binder {
	return func(call *Call, args []Argument) error {
		call.Strict = false
		return bind(call, args)
	}
}

// wraps puts a function in place of the one that bind makes, which it may call.
func wraps(bind binder, outer func(inner Func, env *Env, args []storage.Value) (storage.Value, error)) binder {
	return func(call *Call, args []Argument) error {
		err := bind(call, args)
		newInner := call.New
		call.Batch, call.New = nil, func() Func {
			inner := newInner()
			return func(env *Env, args []storage.Value) (storage.Value, error) { return outer(inner, env, args) }
		}
		return err
	}
}

func (c *Call) set(result storage.Type, f Func) {
	c.Result, c.New = result, func() Func { return f }
}

// constantText returns the value of an argument that is a text literal.
func (a Argument) constantText() (string, bool) {
	if a.Constant == nil || a.Constant.Kind != storage.Text {
		return "", false
	}
	return a.Constant.Text, true
}

// compiles is compilesPattern for a name or a date format, which are short.
func compiles[K comparable, V any](result storage.Type, keyOf func([]storage.Value) K, compile func(K) (V, error),
	f func(compiled V, env *Env, args []storage.Value) (storage.Value, error),
) binder {
	return compilesPattern(result, keyOf, func(env *Env, key K) (V, error) {
		compiled, err := compile(key)
		if l, ok := any(compiled).(layout); ok && err == nil {
			err = env.Compiled.Set(int64(cap(l)) * int64(unsafe.Sizeof(element{})))
		}
		return compiled, err
	}, f)
}

// compilesPattern binds a function that first compiles some of its arguments.
// It remembers the last result, since they seldom change from row to row.
func compilesPattern[K comparable, V any](result storage.Type, keyOf func([]storage.Value) K, compile func(*Env, K) (V, error),
	f func(compiled V, env *Env, args []storage.Value) (storage.Value, error),
) binder {
	return func(call *Call, _ []Argument) error {
		call.Result = result
		call.New = func() Func {
			var last K
			var compiled V
			valid := false
			return func(env *Env, args []storage.Value) (_ storage.Value, err error) {
				if key := keyOf(args); !valid || key != last {
					compiled, err = compile(env, key)
					if last, valid = key, err == nil; !valid {
						return null, err
					}
				}
				return f(compiled, env, args)
			}
		}
		return nil
	}
}

// textAt returns a function that picks the text of one argument.
func textAt(i int) func([]storage.Value) string {
	return func(args []storage.Value) string { return args[i].Text }
}

func optionalText(args []storage.Value, i int, otherwise string) string {
	if i < len(args) {
		return args[i].Text
	}
	return otherwise
}

func optionalInt(args []storage.Value, i int, otherwise int64) int64 {
	if i < len(args) {
		return args[i].Int
	}
	return otherwise
}
