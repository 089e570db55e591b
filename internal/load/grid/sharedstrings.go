package grid

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// sharedStringsInMemory is how much of a workbook's text is held before it goes to a file.
var sharedStringsInMemory = 32 << 20

// sharedStrings is a workbook's table of texts, end to end.
type sharedStrings struct {
	ends    []int64
	file    *os.File // holds the first spilled bytes
	spilled int64
	memory  []byte // holds the rest
}

func (w *workbook) loadStrings(ctx context.Context, name string) error {
	if name == "" || w.parts[name] == nil { // Some programs refer to one that they did not write.
		return nil
	}
	part, err := w.openPart(name)
	if err != nil {
		return err
	}
	s := &w.strings
	for ctx.Err() == nil {
		part.renew()
		token, err := part.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			var text string
			text, err = richText(part.Decoder)
			s.memory = append(s.memory, text...)
			s.ends = append(s.ends, s.spilled+int64(len(s.memory)))
		}
		if err != nil {
			return w.damaged(name, part, err)
		}
		if len(s.memory) > sharedStringsInMemory {
			if err := s.spill(w.file); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func (s *sharedStrings) spill(owner *File) (err error) {
	if s.file == nil {
		if s.file, err = owner.newScratch(); err != nil {
			return err
		}
	}
	_, err = s.file.Write(s.memory)
	s.spilled, s.memory = s.spilled+int64(len(s.memory)), s.memory[:0]
	return err
}

// text returns the text numbered i, which is in range.
func (s *sharedStrings) text(i int) (string, error) {
	start, end := int64(0), s.ends[i]
	if i > 0 {
		start = s.ends[i-1]
	}
	if start >= s.spilled {
		return string(s.memory[start-s.spilled : end-s.spilled]), nil
	}
	text := make([]byte, end-start)
	_, err := s.file.ReadAt(text, start)
	return string(text), err
}

// richText joins the runs of text in the element just started, without phonetic guides.
func richText(tokens *xml.Decoder) (string, error) {
	var text strings.Builder
	for depth := 1; depth > 0; {
		token, err := tokens.Token()
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "t":
				var run string
				run, err = elementText(tokens)
				text.WriteString(run)
			case "rPh":
				err = tokens.Skip()
			default:
				depth++
			}
		case xml.EndElement:
			depth--
		}
		if err != nil {
			return "", err
		}
	}
	return text.String(), nil
}

// escapedCharacter is how a workbook writes what XML cannot hold.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// elementText returns the text of the element just started.
func elementText(tokens *xml.Decoder) (string, error) {
	var text []byte
	for {
		token, err := tokens.Token()
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			err = tokens.Skip()
		case xml.EndElement:
			return unescape(string(text)), nil
		}
		if err != nil {
			return "", err
		}
	}
}

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}
