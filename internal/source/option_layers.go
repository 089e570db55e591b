package source

import (
	"reflect"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/description"
)

// IsSecret reports whether an option holds a password.
func IsSecret(option string) bool { return option == "password" || option == "owner" }

// ParseDescription reads the text of a description, whose name is for messages.
func ParseDescription(name string, text []byte) (*description.Description, error) {
	return description.Parse(name, text, description.Vocabulary{
		Options:     slices.DeleteFunc(OptionNames(), IsSecret),
		FileOptions: []string{"charset", "dates", "times", "names", "invalid", "recover", "deleted"},
		Validate: func(option description.Option) error {
			o := Options{Path: name}
			if err := o.apply(option); err != nil {
				return err
			}
			return o.Validate()
		},
	})
}

func (o *Options) apply(option description.Option) error {
	if optionSetters[option.Name] == nil {
		return errs.New(errs.Syntax, "unknown option %q%s", option.Name, errs.Suggest(option.Name, OptionNames()))
	}
	if err := o.Set(option.Name, option.Value); err != nil {
		return errs.New(errs.Syntax, "the option %s cannot be %q: %w", option.Name, option.Value, err)
	}
	o.Overrides = append(slices.Clip(o.Overrides), option.Name)
	return nil
}

// OptionsOf returns the options that a description states itself.
func OptionsOf(d *description.Description) (Options, error) { return fillOptions(Options{}, d.Options) }

// overrideOptions applies options whatever o says. Globs add to those of o.
func overrideOptions(o Options, options []description.Option) (Options, error) {
	for _, option := range options {
		if err := o.apply(option); err != nil {
			return o, err
		}
	}
	return o, nil
}

// fillOptions applies the options on which neither o nor an earlier one has a say.
func fillOptions(o Options, options []description.Option) (Options, error) {
	for _, option := range options {
		if slices.Contains(o.Overrides, option.Name) {
			continue
		}
		filled := o
		if err := filled.apply(option); err != nil {
			return o, err
		}
		if !overwrites(&filled, &o) {
			o = filled
		}
	}
	return o, nil
}

// overwrites reports whether setting an option changed a field that a Config had filled in.
func overwrites(after, before *Options) bool {
	a, b := reflect.ValueOf(after).Elem(), reflect.ValueOf(before).Elem()
	for i := range b.NumField() {
		switch was, now := b.Field(i), a.Field(i); {
		case was.IsZero(), was.Kind() == reflect.Interface, b.Type().Field(i).Name == "Overrides":
		case was.Kind() == reflect.Slice:
			if was.Len() > 0 && was.Len() != now.Len() {
				return true
			}
		case !was.Equal(now):
			return true
		}
	}
	return false
}
