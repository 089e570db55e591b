package scalar

import (
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/engine/memory"
)

// matcher is a regular expression whose searches can be cancelled. Those of the
// regexp package cannot, and take the text's length times the pattern's. So a long
// text is fed to it through a reader, which ends early if the query should.
type matcher struct {
	re   *regexp.Regexp
	step int64 // the most work for one character

	// resumed is re for a search that goes on in the middle of a text. It starts a
	// character early, for ^ and \b to see, and has the match as its first group. It
	// is nil until it is needed.
	resumed   *regexp.Regexp
	looksBack bool // re has ^, \b or \B
	tree      *syntax.Regexp

	starts *[utf8.RuneSelf]bool // the ASCII characters that can start a match; nil if that is not known
}

// newMatcher counts the memory of each stage before it begins, since a short pattern can need gigabytes.
func newMatcher(env *Env, pattern string) (*matcher, error) {
	const instructionBytes, threadBytesPerGroup, mostClassBytes, workPerInstruction = 192, 16, 8 << 20, 4
	const fewInstructions = 256
	parsing := parsingBytes(pattern)
	if err := env.Compiled.Set(parsing); err != nil {
		return nil, err
	}
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil, err
	}
	m := &matcher{tree: tree}
	instructions, classBytes := m.measure(tree)
	groups := int64(tree.MaxCap())
	if err := env.Compiled.Set(parsing + instructions*(instructionBytes+groups*threadBytesPerGroup) + min(classBytes, mostClassBytes)); err != nil {
		return nil, err
	}
	m.step = instructions * (workPerInstruction + groups/4)
	if m.re, err = regexp.Compile(pattern); err != nil {
		return nil, err
	}
	if instructions <= fewInstructions && !m.looksBack {
		m.starts = startsOf(tree)
	}
	return m, env.work(parsing + instructions*instructionBytes)
}

// startsOf returns nil for a pattern that can match an empty text.
func startsOf(tree *syntax.Regexp) *[utf8.RuneSelf]bool {
	program, err := syntax.Compile(tree.Simplify())
	if err != nil {
		return nil
	}
	starts, seen := new([utf8.RuneSelf]bool), make([]bool, len(program.Inst))
	for next := []uint32{uint32(program.Start)}; len(next) > 0; next = next[1:] {
		if seen[next[0]] {
			continue
		}
		seen[next[0]] = true
		switch instruction := &program.Inst[next[0]]; instruction.Op {
		case syntax.InstMatch:
			return nil
		case syntax.InstAlt, syntax.InstAltMatch:
			next = append(next, instruction.Out, instruction.Arg)
		case syntax.InstCapture, syntax.InstEmptyWidth, syntax.InstNop:
			next = append(next, instruction.Out)
		default:
			for c := range starts {
				starts[c] = starts[c] || instruction.MatchRune(rune(c))
			}
		}
	}
	return starts
}

// parsingBytes guesses at the cost of parsing a pattern. \p lists a class of thousands
// of characters, and a range that ignores letter case is gone through one by one.
func parsingBytes(pattern string) int64 {
	const nodeBytes, classBytes, wideRangeBytes = 128, 16 << 10, 1 << 20
	total := nodeBytes*int64(len(pattern)) + classBytes*int64(strings.Count(pattern, `\p`)+strings.Count(pattern, `\P`))
	for rest, found := pattern, strings.Contains(pattern, "(?") && strings.Contains(pattern, "i"); found; {
		_, rest, found = strings.Cut(rest, "-")
		if last, _ := utf8.DecodeRuneInString(rest); found && rest != "" && (last >= 0x1000 || strings.HasPrefix(rest, `\x{`)) {
			total += wideRangeBytes
		}
	}
	return total
}

// measure returns about how many instructions a tree compiles to, and the bytes of their character classes.
func (m *matcher) measure(tree *syntax.Regexp) (instructions, classBytes int64) {
	instructions = 1
	switch tree.Op {
	case syntax.OpLiteral:
		instructions = int64(len(tree.Rune))
	case syntax.OpCharClass:
		classBytes = 8 * int64(len(tree.Rune))
	case syntax.OpBeginLine, syntax.OpBeginText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		m.looksBack = true
	}
	for _, sub := range tree.Sub {
		i, b := m.measure(sub)
		instructions, classBytes = instructions+i, classBytes+b
	}
	times := int64(max(tree.Min, tree.Max, 1))
	return instructions * times, classBytes * times
}

// isQuick reports whether a search of s is sure to end before the query has to ask whether it should.
func (m *matcher) isQuick(s string) bool { return int64(len(s))*m.step <= 4*memory.WorkPerPoll }

func (m *matcher) matches(env *Env, s string) (bool, error) {
	if s = s[m.skip(s):]; m.isQuick(s) {
		return m.re.MatchString(s), env.work(int64(len(s)) * m.step)
	}
	r := m.newReader(env, s)
	return m.re.MatchReader(r), r.err
}

// skip returns the length of a start of s in which no match starts.
func (m *matcher) skip(s string) int {
	if m.looksBack {
		return 0
	}
	prefix, _ := m.re.LiteralPrefix()
	at := strings.Index(s, prefix)
	if at < 0 {
		return len(s)
	}
	for m.starts != nil && at < len(s) && s[at] < utf8.RuneSelf && !m.starts[s[at]] {
		at++
	}
	return at
}

// find returns the offsets of the first match at or after from, and of its groups; or nil.
func (m *matcher) find(env *Env, s string, from int) (match []int, err error) {
	re := m.re
	if m.looksBack && from > 0 {
		if m.resumed == nil {
			if m.resumed, err = regexp.Compile(`\A(?s:..*?)(` + m.tree.String() + `)`); err != nil {
				return nil, err
			}
		}
		_, size := utf8.DecodeLastRuneInString(s[:from])
		re, from = m.resumed, from-size
	}
	if from += m.skip(s[from:]); m.isQuick(s[from:]) {
		match, err = re.FindStringSubmatchIndex(s[from:]), env.work(int64(len(s)-from)*m.step)
	} else {
		r := m.newReader(env, s[from:])
		match = re.FindReaderSubmatchIndex(r)
		err = r.err
	}
	if match == nil || err != nil {
		return nil, err
	}
	for i, offset := range match {
		if offset >= 0 {
			match[i] += from
		}
	}
	if re == m.resumed {
		match = match[2:]
	}
	return match, nil
}

// each gives visit the matches that regexp's FindAll would find, while it returns true.
func (m *matcher) each(env *Env, s string, visit func(match []int) (bool, error)) error {
	for from, lastEnd := 0, -1; from <= len(s); {
		match, err := m.find(env, s, from)
		if match == nil {
			return err
		}
		if match[1] != lastEnd { // An empty match right after another is none.
			if more, err := visit(match); !more || err != nil {
				return err
			}
		}
		if lastEnd = match[1]; lastEnd > from {
			from = lastEnd
		} else {
			_, size := utf8.DecodeRuneInString(s[from:])
			from += max(size, 1)
		}
	}
	return nil
}

type pollingReader struct {
	env  *Env
	rest string
	step int64
	err  error
}

func (m *matcher) newReader(env *Env, s string) *pollingReader {
	return &pollingReader{env: env, rest: s, step: m.step}
}

func (r *pollingReader) ReadRune() (rune, int, error) {
	if r.err == nil {
		r.err = r.env.work(r.step)
	}
	if r.rest == "" || r.err != nil {
		return 0, 0, io.EOF
	}
	c, size := utf8.DecodeRuneInString(r.rest)
	r.rest = r.rest[size:]
	return c, size, nil
}
