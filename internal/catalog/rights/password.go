package rights

import (
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
)

const (
	hashPrefix = "$pbkdf2-sha256$"
	iterations = 600_000
	saltBytes  = 16

	// A file must not be able to keep a reader hashing for minutes.
	mostIterations = 10_000_000
	mostHashBytes  = 2 * sha256.Size
)

// HashWidth is a width of the password column that holds what Hash returns.
const HashWidth = 128

// Hash returns what $Scheme_users stores for a password, under a new salt.
func Hash(password string) (string, error) {
	salt := make([]byte, saltBytes)
	if _, err := rand.Read(salt); err != nil {
		return "", err
	}
	key, err := pbkdf2.Key(sha256.New, password, salt, iterations, sha256.Size)
	if err != nil {
		return "", err
	}
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("%si=%d$%s$%s", hashPrefix, iterations, encode(salt), encode(key)), nil
}

// IsHashed reports whether a stored password is a hash, not plain text.
func IsHashed(stored string) bool { return strings.HasPrefix(stored, hashPrefix) }

// Matches reports whether password is the stored one, in a time that does not
// tell how near it came. A damaged hash matches nothing, not even its own text.
func Matches(stored, password string) bool {
	if !IsHashed(stored) {
		want, have := sha256.Sum256([]byte(stored)), sha256.Sum256([]byte(password))
		return subtle.ConstantTimeCompare(want[:], have[:]) == 1
	}
	fields := strings.Split(strings.TrimPrefix(stored, hashPrefix), "$")
	if len(fields) != 3 {
		return false
	}
	rounds, err := strconv.Atoi(strings.TrimPrefix(fields[0], "i="))
	salt, want := decodeBase64(fields[1]), decodeBase64(fields[2])
	if err != nil || rounds < 1 || rounds > mostIterations || salt == nil || len(want) < sha256.Size/2 || len(want) > mostHashBytes {
		return false
	}
	have, err := pbkdf2.Key(sha256.New, password, salt, rounds, len(want))
	return err == nil && subtle.ConstantTimeCompare(want, have) == 1
}

// base64Variants maps the other alphabets that password libraries use.
var base64Variants = strings.NewReplacer("=", "", ".", "+", "-", "+", "_", "/")

func decodeBase64(text string) []byte {
	data, err := base64.RawStdEncoding.DecodeString(base64Variants.Replace(text))
	if err != nil {
		return nil
	}
	return data
}
