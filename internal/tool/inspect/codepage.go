package inspect

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/common/codepage"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// Sample shows the non-ASCII text of some files that are now read in one code page.
type Sample struct {
	Charset  string    `json:"charset"`
	Files    []string  `json:"files,omitempty"` // if the others' text is in another page
	Readings []Reading `json:"readings"`        // the likeliest first

	// Clear says that the first reading is far enough ahead to be used.
	Clear bool `json:"clear"`
}

// Reading is how some values look in one code page.
type Reading struct {
	Charset string   `json:"charset"`
	Values  []string `json:"values"`
}

const (
	shownValues   = 3
	shownRunes    = 24
	shownReadings = 4
)

// guessCodePages gives each file with text its Charset or its Likeliest.
func (r *Report) guessCodePages() {
	byPage := map[int][]*File{}
	for _, file := range r.Files {
		if !file.text.Empty() {
			byPage[file.CodePage] = append(byPage[file.CodePage], file)
		}
	}
	for _, number := range slices.Sorted(maps.Keys(byPage)) {
		if current, err := charset.ForCodePage(number); err == nil {
			r.guessAmong(byPage[number], current)
		}
	}
	// A file without such text may still have such names.
	if pages := r.pages(); len(pages) == 1 {
		for _, file := range r.Files {
			if file.Stored.Kind.IsClarion() && !file.stated {
				file.Charset = pages[0]
			}
		}
	}
}

// pages lists the code pages of the files with text; "" stands for those that do not show theirs.
func (r *Report) pages() (pages []string) {
	for _, file := range r.Files {
		if !file.text.Empty() && !slices.Contains(pages, file.Charset) {
			pages = append(pages, file.Charset)
		}
	}
	return pages
}

// guessAmong judges files together if they agree, as most have too little text to be judged alone.
func (r *Report) guessAmong(files []*File, current *charset.Charset) {
	own := map[*File]codepage.Ranking{}
	for _, file := range files {
		own[file] = file.text.Rank(current)
		accepted := file.lenient && own[file].Readings[0].Page == current // The user knows of the values that it cannot read.
		file.contradicts = !accepted && !file.text.Allows(current, own[file])
	}
	allow := func(files []*File, page *charset.Charset) bool {
		return !slices.ContainsFunc(files, func(f *File) bool { return !f.text.Allows(page, own[f]) })
	}
	groups := [][]*File{files}
	if !allow(files, rankTogether(files, current).Readings[0].Page) {
		// The files that show their page lead, and each of the others joins the first that it can.
		groups = nil
		byClarity := slices.Clone(files)
		slices.SortStableFunc(byClarity, func(a, b *File) int { return cmp.Compare(note(!own[a].Clear, "later"), note(!own[b].Clear, "later")) })
		for _, file := range byClarity {
			at := slices.IndexFunc(groups, func(group []*File) bool {
				page := own[group[0]].Readings[0].Page
				return own[file].Readings[0].Page == page || !own[file].Clear && allow([]*File{file}, page)
			})
			if at < 0 {
				at, groups = len(groups), append(groups, nil)
			}
			groups[at] = append(groups[at], file)
		}
	}
	for _, group := range groups {
		ranking := rankTogether(group, current)
		best := ranking.Readings[0].Page
		sample := newSample(current, ranking)
		for _, file := range group {
			if len(groups) > 1 {
				sample.Files = append(sample.Files, file.Path)
			}
			file.Likeliest = best.Name()
			switch {
			case !file.contradicts && file.stated:
				file.Charset = current.Name()
			case ranking.Clear:
				file.Charset = best.Name()
			}
			if faults := file.text.Faults(best); faults.Others > 0 && file.Charset == "" {
				r.findf("Most text of %s reads as %s, but not all: charset=%[2]s&invalid=null would read %s as NULL.",
					filepath.Base(file.Path), best.Name(), terminal.Count(faults.Others+faults.Excused, "value"))
			}
		}
		r.Text = append(r.Text, sample)
	}
}

func rankTogether(files []*File, current *charset.Charset) codepage.Ranking {
	var all codepage.Evidence
	for _, file := range files {
		all.Merge(&file.text)
	}
	return all.Rank(current)
}

func newSample(current *charset.Charset, ranking codepage.Ranking) Sample {
	sample := Sample{Charset: current.Name(), Clear: ranking.Clear}
	for _, from := range ranking.Readings[:min(len(ranking.Readings), shownReadings)] {
		reading := Reading{Charset: from.Page.Name()}
		for _, value := range from.Values {
			reading.Values = append(reading.Values, firstRunes(value, shownRunes))
		}
		sample.Readings = append(sample.Readings, reading)
	}
	keepTelling(sample.Readings)
	return sample
}

func firstRunes(text string, n int) string {
	for i := range text {
		if n--; n < 0 {
			return text[:i]
		}
	}
	return text
}

// keepTelling cuts the readings' values down to the few that best tell the first from the rest.
func keepTelling(readings []Reading) {
	best := readings[0].Values
	order, rivals, letters := make([]int, len(best)), make([]int, len(best)), make([]int, len(best))
	for i, value := range best {
		order[i] = i
		for _, other := range readings[1:] {
			if other.Values[i] != value {
				rivals[i]++
			}
		}
		for _, r := range value {
			if r >= utf8.RuneSelf && unicode.IsLetter(r) {
				letters[i]++
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(rivals[b]-rivals[a], letters[b]-letters[a]) })
	for n := range readings {
		all := readings[n].Values
		readings[n].Values = nil
		for _, i := range order[:min(len(order), shownValues)] {
			readings[n].Values = append(readings[n].Values, all[i])
		}
	}
}
