package grid

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"
)

// tagReader steps through the tags of an XML document. Sheets are read with it
// because encoding/xml, which a test compares it with, makes an import over twice as slow.
type tagReader struct {
	// The present tag, valid until the next call of next.
	opens      bool   // it is a start tag
	name       []byte // without a namespace prefix
	attributes []byte // as written

	offset int64 // of the bytes read

	in         *bufio.Reader
	tag        []byte // holds a tag that has a > inside
	selfClosed bool   // the present tag is its own end tag, which comes next
	open       []byte // the names of the open elements, end to end
	starts     []int  // where each starts in open
}

var errCutShort = errors.New("the XML is cut short")

func newTagReader(in io.Reader) *tagReader { return &tagReader{in: bufio.NewReaderSize(in, 32<<10)} }

// next moves to the next start or end tag. If text is not nil, it appends the
// characters before that tag. It returns io.EOF only outside every element.
func (r *tagReader) next(text *[]byte) error {
	if r.selfClosed {
		r.opens, r.selfClosed = false, false
		return nil
	}
	for {
		characters, err := r.until('<')
		if errors.Is(err, errCutShort) && len(r.starts) == 0 {
			return io.EOF
		}
		if err == nil && text != nil {
			*text, err = appendCharacters(*text, characters, true)
		}
		if err != nil {
			return err
		}
		tag, err := r.readTag()
		switch {
		case err != nil:
			return err
		case len(tag) == 0:
			return errors.New("an XML tag has no name")
		case tag[0] != '!' && tag[0] != '?':
			return r.enter(tag)
		case text != nil && bytes.HasPrefix(tag, []byte(cdataStart)):
			if *text, err = appendCharacters(*text, tag[len(cdataStart):len(tag)-len(cdataEnd)], false); err != nil {
				return err
			}
		}
	}
}

// skip moves from a start tag to its end tag.
func (r *tagReader) skip() error {
	for depth := 1; depth > 0; {
		if err := r.next(nil); err != nil {
			return err
		}
		if depth--; r.opens {
			depth += 2
		}
	}
	return nil
}

// until returns the bytes before the next delimiter, valid until the next read.
func (r *tagReader) until(delimiter byte) ([]byte, error) {
	data, err := r.in.ReadSlice(delimiter)
	if err != nil {
		var pieces [][]byte // Growing one slice would take several times the room, and all for nothing past a limit.
		for ; errors.Is(err, bufio.ErrBufferFull); data, err = r.in.ReadSlice(delimiter) {
			pieces = append(pieces, bytes.Clone(data))
		}
		if errors.Is(err, io.EOF) {
			return nil, errCutShort
		} else if err != nil {
			return nil, err
		}
		data = slices.Concat(append(pieces, data)...)
	}
	r.offset += int64(len(data))
	return data[:len(data)-1], nil
}

const cdataStart, cdataEnd = "![CDATA[", "]]"

// readTag returns what lies between the < just read and the > that matches it.
func (r *tagReader) readTag() ([]byte, error) {
	r.tag = r.tag[:0]
	tag, err := r.until('>')
	for quote, seen := byte(0), 0; err == nil; {
		var whole bool
		switch {
		case len(tag) == 0 || tag[0] != '!' && tag[0] != '?':
			quote, seen = openQuote(quote, tag[seen:]), len(tag)
			whole = quote == 0
		case tag[0] == '?':
			whole = tag[len(tag)-1] == '?'
		case bytes.HasPrefix(tag, []byte("!--")):
			whole = bytes.HasSuffix(tag[len("!--"):], []byte("--"))
		default:
			whole = !bytes.HasPrefix(tag, []byte(cdataStart)) || bytes.HasSuffix(tag, []byte(cdataEnd))
		}
		if whole {
			return tag, nil
		}
		if len(r.tag) == 0 {
			r.tag = append(r.tag, tag...)
		}
		tag, err = r.until('>')
		r.tag = append(append(r.tag, '>'), tag...)
		tag = r.tag
	}
	return nil, err
}

// openQuote returns the quote that is open after text, given the one before it, or 0.
func openQuote(quote byte, text []byte) byte {
	for _, c := range text {
		if c == quote {
			quote = 0
		} else if quote == 0 && (c == '"' || c == '\'') {
			quote = c
		}
	}
	return quote
}

// enter makes a start or end tag the present one.
func (r *tagReader) enter(tag []byte) error {
	if r.opens = tag[0] != '/'; !r.opens {
		tag = tag[1:]
	} else if r.selfClosed = tag[len(tag)-1] == '/'; r.selfClosed {
		tag = tag[:len(tag)-1]
	}
	end := 0
	for end < len(tag) && tag[end] > ' ' {
		end++
	}
	name, last := tag[:end], len(r.starts)-1
	r.name, r.attributes = localName(name), tag[end:]
	switch {
	case r.selfClosed:
	case r.opens:
		r.starts, r.open = append(r.starts, len(r.open)), append(r.open, name...)
	case last < 0 || !bytes.Equal(name, r.open[r.starts[last]:]):
		return fmt.Errorf("the end tag %s closes no element", Quote(string(name)))
	default:
		r.starts, r.open = r.starts[:last], r.open[:r.starts[last]]
	}
	return nil
}

func localName(name []byte) []byte {
	for i, c := range name {
		if c == ':' {
			return name[i+1:]
		}
	}
	return name
}

// eachAttribute visits the attributes of the present tag. Those of a sheet that
// matter are numbers and keywords, so values are passed as written.
func (r *tagReader) eachAttribute(visit func(name, value []byte)) error {
	for rest := bytes.TrimSpace(r.attributes); len(rest) > 0; {
		name, value, _ := bytes.Cut(rest, []byte("="))
		value, closed := bytes.TrimSpace(value), false
		if len(value) > 0 && (value[0] == '"' || value[0] == '\'') {
			value, rest, closed = bytes.Cut(value[1:], value[:1])
		}
		if !closed {
			return errors.New("an XML attribute has no value in quotes")
		}
		visit(bytes.TrimSpace(name), value)
	}
	return nil
}

var entities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

// appendCharacters appends XML text with its line ends made line feeds and,
// if it is escaped, its entities replaced.
func appendCharacters(dst, text []byte, escaped bool) ([]byte, error) {
	if !utf8.Valid(text) {
		return nil, errors.New("the XML is not UTF-8")
	}
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '&' && escaped:
			name, _, closed := bytes.Cut(text[i+1:], []byte(";"))
			character, known := entity(string(name))
			if !closed || !known {
				return nil, fmt.Errorf("%s is not an XML entity", Quote("&"+string(name)))
			}
			dst, i = utf8.AppendRune(dst, character), i+len(name)+1
		case c != '\r':
			dst = append(dst, c)
		case i+1 == len(text) || text[i+1] != '\n':
			dst = append(dst, '\n')
		}
	}
	return dst, nil
}

func entity(name string) (rune, bool) {
	if len(name) < 2 || name[0] != '#' {
		character, known := entities[name]
		return character, known
	}
	digits, base := name[1:], 10
	if digits[0] == 'x' {
		digits, base = digits[1:], 16
	}
	code, err := strconv.ParseUint(digits, base, 31)
	return rune(code), err == nil && utf8.ValidRune(rune(code))
}
