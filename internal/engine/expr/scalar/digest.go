package scalar

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

func digest(h hash.Hash, s string) storage.Value {
	h.Write([]byte(s))
	return value.Text(hex.EncodeToString(h.Sum(nil)))
}

func digests(newHash func() hash.Hash) binder {
	return returns(textType, func(_ *Env, args []storage.Value) (storage.Value, error) { return digest(newHash(), args[0].Text), nil })
}

var sha2Hashes = map[int64]func() hash.Hash{
	0: sha256.New, 224: sha256.New224, 256: sha256.New, 384: sha512.New384, 512: sha512.New,
}

func sha2Digest(_ *Env, args []storage.Value) (storage.Value, error) {
	if newHash, ok := sha2Hashes[optionalInt(args, 1, 256)]; ok {
		return digest(newHash(), args[0].Text), nil
	}
	return null, nil
}

func checksum(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Int(int64(crc32.ChecksumIEEE([]byte(args[0].Text)))), nil
}

func toBase64(env *Env, args []storage.Value) (storage.Value, error) {
	const bytesInLine = 57
	if err := env.reserve(int64(len(args[0].Text)) * 77 / bytesInLine); err != nil {
		return null, err
	}
	text := make([]byte, 0, len(args[0].Text)/bytesInLine*77+77)
	for line := range slices.Chunk([]byte(args[0].Text), bytesInLine) {
		if len(text) > 0 {
			text = append(text, '\n')
		}
		text = base64.StdEncoding.AppendEncode(text, line)
	}
	return value.Text(string(text)), nil
}

func dropSpace(r rune) rune {
	if unicode.IsSpace(r) {
		return -1
	}
	return r
}

func fromBase64(_ *Env, args []storage.Value) (storage.Value, error) {
	if bytes, err := base64.StdEncoding.DecodeString(strings.Map(dropSpace, args[0].Text)); err == nil {
		return value.Blob(string(bytes)), nil
	}
	return null, nil
}
