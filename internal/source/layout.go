package source

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/live"
)

// mostDescriptions bounds the descriptions of one source, which may each be attached many times.
const mostDescriptions = 64

// Layout is where a source's data lies, by one state of its descriptions. When one of
// them changes, a new layout opens every file anew, since it may now be read in another way.
type Layout struct {
	Source  *Source
	Roots   []*Root  // the source's own data, then what is attached
	Layers  []*Layer // each after those beneath it
	Decoder Decoder

	watches []*watch // on the descriptions
	budgets budgets
	images  live.Store
}

// Layer is a description laid over some roots.
type Layer struct {
	*description.Description
	Path       string // empty for one made in memory
	Attachment string // as in its Data
	Data       *Root  // what its path leads to
	Yields     bool   // it says only what those beneath it do not
}

// Options returns the options in force, with the path of the data.
func (l *Layout) Options() *Options { return &l.Roots[0].Options }

func (l *Layout) close() {
	if l != nil {
		for _, root := range l.Roots {
			root.close()
		}
	}
}

// mention is a path as the DSN or a description names it.
type mention struct {
	path       string
	place      description.Place
	attachment string

	given     Options              // which win over a description at the path
	inherited []description.Option // which do not
	layers    []*Layer             // that are laid over it, the nearest first
}

func (s *Source) load() (l *Layout, err error) {
	l = &Layout{Source: s}
	own := mention{path: s.options.Path, given: s.options}
	if guesses := s.extras.Description; guesses != nil {
		err = l.describe(&Layer{Description: guesses, Yields: true}, own, own.path)
	} else {
		err = l.follow(own)
	}
	if err == nil {
		l.budgets = newBudgets(cmp.Or(l.Options().Cache, s.extras.Cache), s.extras.Brief)
		l.images.Budget, l.images.Most = l.budgets.pages, l.Options().Memory/2 // Whoever sets memory wants a small process.
		l.Decoder, err = s.newDecoder(l)
	}
	if err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// follow adds all that a mention leads to.
func (l *Layout) follow(m mention) error {
	var found *container
	if description.IsPath(m.path) {
		if err := l.checkDepth(m); err != nil {
			return err
		}
		var w *watch
		var err error
		if found, w, err = l.Source.openContainer(m.path); err != nil {
			return m.place.Wrap(err)
		} else if found != nil {
			l.watches = append(l.watches, w)
		}
	}
	if found == nil {
		options, err := fillOptions(m.given, m.inherited)
		if err != nil {
			return err
		}
		l.Roots = append(l.Roots, l.newRoot(m, options))
		return nil
	}
	d, err := ParseDescription(m.path, found.text)
	if err != nil {
		return err
	}
	laid := &Layer{Description: d, Path: m.path}
	data, err := l.resolve(laid, d.Path)
	if err != nil {
		return d.Wrap(err)
	}
	m.place = d.Place
	return l.describe(laid, m, data)
}

// checkDepth fails for a description that leads back to itself, or one too many.
func (l *Layout) checkDepth(m mention) error {
	real := realPath(l.Source.options.FS, m.path)
	circle := []string{m.path}
	for _, outer := range m.layers {
		if circle = append(circle, outer.Path); outer.Path != "" && realPath(l.Source.options.FS, outer.Path) == real {
			slices.Reverse(circle)
			chain := errs.New(nil, "%s", errs.Path(circle[0]))
			for _, next := range circle[1:] {
				chain = errs.New(nil, "%w → %s", chain, errs.Path(next))
			}
			return m.place.Wrap(errs.New(errs.Syntax, "descriptions attach each other in a circle: %w; attach the data's folder instead", chain))
		}
	}
	if len(l.watches) == mostDescriptions {
		return m.place.Wrap(errs.New(errs.Limit, "a source may have at most %d descriptions", mostDescriptions))
	}
	return nil
}

// describe lays a description, which m leads to, over its data and its attachments.
func (l *Layout) describe(laid *Layer, m mention, data string) (err error) {
	laid.Attachment = m.attachment
	m.layers, m.inherited = slices.Concat([]*Layer{laid}, m.layers), slices.Concat(laid.Options, m.inherited)
	own := m
	if own.path = data; !laid.Yields {
		if own.given, err = fillOptions(m.given, laid.Options); err != nil {
			return err
		}
	}
	if err := l.follow(own); err != nil {
		return err
	}
	for _, a := range laid.Attach {
		attached := m
		attached.place, attached.attachment = a.Place, Qualify(m.attachment, a.Name)
		if attached.given, err = overrideOptions(m.given, a.Options); err != nil {
			return a.Wrap(err)
		}
		if attached.path, err = l.resolve(laid, a.Path); err != nil {
			return a.Wrap(err)
		}
		if err := l.follow(attached); err != nil {
			return err
		}
	}
	l.Layers = append(l.Layers, laid)
	return nil
}

// Qualify returns the full name of something within the attachment outer, which may be empty.
func Qualify(outer, name string) string {
	if outer == "" {
		return name
	}
	return outer + "_" + name
}
