package source

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// OptionNames lists the options of a DSN.
func OptionNames() []string { return slices.Sorted(maps.Keys(optionSetters)) }

// Set gives a value to one of [OptionNames]. Its error says what the value should be.
func (o *Options) Set(name, value string) error { return optionSetters[name](o, value) }

var optionSetters = map[string]func(o *Options, value string) error{
	"charset":     func(o *Options, v string) error { o.Charset = v; return nil },
	"owner":       func(o *Options, v string) error { o.Owners = append(o.Owners, v); return nil },
	"dates":       func(o *Options, v string) error { o.Dates = appendGlobs(o.Dates, v); return nil },
	"times":       func(o *Options, v string) error { o.Times = appendGlobs(o.Times, v); return nil },
	"user":        func(o *Options, v string) error { o.User = v; return nil },
	"password":    func(o *Options, v string) error { o.Password = v; return nil },
	"names":       func(o *Options, v string) error { return setChoice(&o.StoredNames, v, "lower", "stored") },
	"invalid":     func(o *Options, v string) error { return setChoice(&o.InvalidAsNull, v, "error", "null") },
	"collation":   func(o *Options, v string) error { o.Collation = strings.ToLower(v); return checkCollation(v) },
	"dialect":     setDialect,
	"links":       func(o *Options, v string) error { return setChoice(&o.AnyLinks, v, "folder", "any") },
	"recover":     func(o *Options, v string) error { return SetFlag(&o.Recover, v, true) },
	"deleted":     func(o *Options, v string) error { return SetFlag(&o.Deleted, v, true) },
	"keys":        func(o *Options, v string) error { return SetFlag(&o.DisableKeys, v, false) },
	"memory":      setMemory,
	"cache":       setCache,
	"threads":     setThreads,
	"idle":        setIdle,
	"stale":       setStale,
	"consistency": func(o *Options, v string) error { return setChoice(&o.RowConsistency, v, "file", "row") },
	"wait":        setWait,
}

func appendGlobs(globs []string, list string) []string {
	for glob := range strings.SplitSeq(list, ",") {
		if glob = strings.TrimSpace(glob); glob != "" {
			globs = append(slices.Clip(globs), glob)
		}
	}
	return globs
}

func setChoice(field *bool, value, usual, other string) error {
	*field = strings.EqualFold(value, other)
	if !*field && !strings.EqualFold(value, usual) {
		return fmt.Errorf("it is %s or %s%s", usual, other, errs.Suggest(value, []string{usual, other}))
	}
	return nil
}

func setDialect(o *Options, value string) error {
	dialects, name := []string{"standard", "mysql", "mysql8"}, strings.ToLower(value)
	if !slices.Contains(dialects, name) {
		return errors.New("it is standard, mysql or mysql8" + errs.Suggest(value, dialects))
	}
	o.MySQLDialect, o.MySQL8Dialect = name == "mysql", name == "mysql8"
	return nil
}

func checkCollation(name string) error {
	if names := []string{"binary", "nocase", "noaccent"}; !slices.Contains(names, strings.ToLower(name)) {
		return errors.New("it is binary, nocase or noaccent" + errs.Suggest(name, names))
	}
	return nil
}

// SetFlag sets field to whenOn if value means true, and else to its opposite.
func SetFlag(field *bool, value string, whenOn bool) error {
	switch strings.ToLower(value) {
	case "", "true", "1", "yes", "on":
		*field = whenOn
	case "false", "0", "no", "off":
		*field = !whenOn
	default:
		return errors.New("it is true or false" + errs.Suggest(value, []string{"true", "false"}))
	}
	return nil
}

var byteUnits = map[string]float64{
	"": 1, "b": 1,
	"k": 1 << 10, "kib": 1 << 10, "kb": 1e3,
	"m": 1 << 20, "mib": 1 << 20, "mb": 1e6,
	"g": 1 << 30, "gib": 1 << 30, "gb": 1e9,
	"t": 1 << 40, "tib": 1 << 40, "tb": 1e12,
}

func setMemory(o *Options, value string) (err error) {
	o.Memory, err = ParseSize(value)
	return err
}

func setCache(o *Options, value string) (err error) {
	if strings.EqualFold(value, "off") || value == "0" {
		o.Cache = -1 // Zero would mean the default.
	} else if o.Cache, err = ParseSize(value); err != nil {
		return fmt.Errorf("%w, or off", err)
	}
	return nil
}

// ParseSize reads a number of bytes, such as 64MiB.
func ParseSize(value string) (int64, error) {
	unit := strings.TrimLeft(value, "0123456789.")
	count, err := strconv.ParseFloat(strings.TrimSuffix(value, unit), 64)
	bytes := count * byteUnits[strings.ToLower(strings.TrimSpace(unit))]
	if err != nil || bytes < 1 || bytes >= math.MaxInt64 {
		return 0, errors.New("it is a size such as 512KiB, 64MiB or 2GiB")
	}
	return int64(bytes), nil
}

func setThreads(o *Options, value string) (err error) {
	if o.Threads, err = strconv.Atoi(value); err != nil || o.Threads < 1 {
		return errors.New("it is a whole number from 1")
	}
	return nil
}

func setIdle(o *Options, value string) error {
	if strings.EqualFold(value, "never") {
		o.Idle = -1
		return nil
	}
	idle, err := time.ParseDuration(value)
	if err != nil || idle < 0 {
		return errors.New("it is a time such as 50ms or 2s, or never")
	}
	o.Idle = max(idle, 1) // Zero would mean the default.
	return nil
}

func setWait(o *Options, value string) error {
	wait, err := time.ParseDuration(value)
	if err != nil || wait < 0 {
		return errors.New("it is a time such as 500ms, 30s or 0")
	}
	o.Wait = cmp.Or(wait, -1) // Zero would mean the default.
	return nil
}

func setStale(o *Options, value string) (err error) {
	if o.Stale, err = time.ParseDuration(value); err != nil || o.Stale < 0 {
		return errors.New("it is a time such as 30s, 5m or 0")
	}
	return nil
}
