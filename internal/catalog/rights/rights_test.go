package rights_test

import (
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/catalog/rights"
)

// TestMostSpecificMentionWins tries every letter, allowed, denied and
// unmentioned at each of the four levels.
func TestMostSpecificMentionWins(t *testing.T) {
	const schema, table, field, user = 0, 1, 2, 3
	objects := []rights.Object{{}, {Table: "t"}, {Table: "t", Field: "f"}, {User: "bob"}}
	outward := [][]int{{schema}, {table, schema}, {field, table, schema}, {user, schema}}
	for _, letter := range "FRWCDM" {
		mentions := []string{"", string(letter), strings.ToLower(string(letter))}
		others := strings.Replace("FRWCDM", string(letter), "", 1)
		for n := range 81 {
			said := []string{mentions[n%3], mentions[n/3%3], mentions[n/9%3], mentions[n/27]}
			var policy rights.Policy
			for level, on := range objects {
				policy.Rules = append(policy.Rules,
					rights.Rule{UserID: 1, On: on, Letters: others + said[level]}, rights.Rule{UserID: 2, On: on, Letters: "FRWCDM"})
			}
			grants := policy.Grants(rights.User{ID: 1})
			for level, on := range objects {
				verdict := ""
				for _, outer := range outward[level] {
					verdict += said[outer]
				}
				if want := strings.HasPrefix(verdict, string(letter)); grants.Allows(rights.Letter(letter), on) != want {
					t.Errorf("%c on %+v under %q is not %v", letter, on, said, want)
				}
			}
		}
	}
}

func TestMatches(t *testing.T) {
	// RFC 7914, section 11: the first 32 bytes for P="passwd", S="salt", c=1.
	const known = "$pbkdf2-sha256$i=1$c2FsdA$VawEblbjCJ/sFpHCJUS2BflBhSFt3gRl5oudV8INrLw"
	for _, c := range []struct {
		stored, password string
		want             bool
	}{
		{known, "passwd", true},
		{strings.Replace(known, "c2FsdA", "c2FsdA==", 1) + "=", "passwd", true},
		{known, "Passwd", false},
		{known, known, false},
		{"$pbkdf2-sha256$i=1$c2FsdA$", "passwd", false},
		{"$pbkdf2-sha256$broken", "$pbkdf2-sha256$broken", false},
		{strings.Replace(known, "i=1", "i=2000000000", 1), "passwd", false},
		{"plain", "plain", true},
		{"plain", "plain ", false},
	} {
		if got := rights.Matches(c.stored, c.password); got != c.want {
			t.Errorf("Matches(%q, %q) = %v", c.stored, c.password, got)
		}
	}
	hash, err := rights.Hash("пароль")
	if err != nil || len(hash) > rights.HashWidth || !rights.Matches(hash, "пароль") {
		t.Errorf("Hash = %q, %v", hash, err)
	}
}
