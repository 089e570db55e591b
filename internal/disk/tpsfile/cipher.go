package tpsfile

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/pldata-go/pldata/internal/value/charset"
)

const cipherBlock = 64

// Cipher is the cipher of Clarion's OWNER attribute. It treats every 64 bytes
// of a file on their own.
type Cipher struct{ key [16]uint32 }

// NewCipher returns the cipher of a password, given in the file's code page.
func NewCipher(password []byte) *Cipher {
	password = append(password[:len(password):len(password)], 0)
	var seed [cipherBlock]byte
	for i := range seed {
		seed[17*i%cipherBlock] = byte(i) + password[(i+1)%len(password)]
	}
	c := new(Cipher)
	loadWords(&c.key, &seed)
	for range 2 {
		for i := range c.key {
			a := c.key[i]
			b := c.key[a%16]
			c.key[a%16] = a + a&b
			c.key[i] = a + (a | b)
		}
	}
	return c
}

// Decrypt deciphers the whole blocks of data in place.
func (c *Cipher) Decrypt(data []byte) {
	var w [16]uint32
	for ; len(data) >= cipherBlock; data = data[cipherBlock:] {
		loadWords(&w, (*[cipherBlock]byte)(data))
		for i := 15; i >= 0; i-- {
			k := c.key[i]
			x, y := w[i]-k, w[k%16]-k
			swapped := (x ^ y) &^ k
			w[i], w[k%16] = x^swapped, y^swapped
		}
		storeWords((*[cipherBlock]byte)(data), &w)
	}
}

// Encrypt undoes Decrypt.
func (c *Cipher) Encrypt(data []byte) {
	var w [16]uint32
	for ; len(data) >= cipherBlock; data = data[cipherBlock:] {
		loadWords(&w, (*[cipherBlock]byte)(data))
		for i, k := range c.key {
			x, y := w[i], w[k%16]
			swapped := (x ^ y) &^ k
			w[i], w[k%16] = (x^swapped)+k, (y^swapped)+k
		}
		storeWords((*[cipherBlock]byte)(data), &w)
	}
}

func loadWords(w *[16]uint32, block *[cipherBlock]byte) {
	for i := 0; i < 16; i += 2 {
		pair := binary.LittleEndian.Uint64(block[4*i:])
		w[i], w[i+1] = uint32(pair), uint32(pair>>32)
	}
}

func storeWords(block *[cipherBlock]byte, w *[16]uint32) {
	for i := range w {
		binary.LittleEndian.PutUint32(block[4*i:], w[i])
	}
}

// LooksEncrypted judges a header without the magic. Nothing marks such a file,
// but it starts like noise, and either has a whole number of pages or repeats
// a block where the header's lists repeat their last entry.
func LooksEncrypted(header []byte, size int64) bool {
	if len(header) < HeaderSize {
		return false
	}
	var seen [256]bool
	distinct, high := 0, 0
	for _, b := range header[:cipherBlock] {
		if !seen[b] {
			seen[b] = true
			distinct++
		}
		high += int(b >> 7)
	}
	if distinct < 32 || high < 8 {
		return false
	}
	tail := header[HeaderSize-2*cipherBlock:]
	return size%PageAlignment == 0 || string(tail[:cipherBlock]) == string(tail[cipherBlock:])
}

// Spellings returns the passwords in every likely code page, since a file
// cannot say which is its own until it is decrypted.
func Spellings(passwords []string, stated *charset.Charset) [][]byte {
	if len(passwords) == 0 {
		return nil
	}
	var all [][]byte
	var pages []*charset.Charset
	if stated != nil {
		pages = append(pages, stated)
	}
	for _, number := range []int{1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258, 437, 850, 852, 866, 874, 932, 936, 949, 950} {
		if page, err := charset.ForCodePage(number); err == nil {
			pages = append(pages, page)
		}
	}
	for _, password := range passwords {
		first := len(all)
		if all = append(all, []byte(password)); charset.IsASCII(all[first]) {
			continue
		}
		for _, page := range pages {
			spelt, ok := page.Encode(nil, password)
			if ok && !slices.ContainsFunc(all[first:], func(other []byte) bool { return bytes.Equal(other, spelt) }) {
				all = append(all, spelt)
			}
		}
	}
	return all
}
