package browse_test

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

func TestGuessesCanBeCorrectedAndKept(t *testing.T) {
	s := start(t, shop)
	s.says("/table?table=orders", http.StatusOK, "Read as dates: order_date, ship_date.", "2024-01-02")
	s.correct("what", "type", "table", "orders", "column", "order_date", "type", "")
	s.says("/table?table=orders", http.StatusOK, "read differently from when you last saw it", "Read as dates: ship_date.", "81454")
	if notices := s.get("/table?table=orders").all(".notice"); len(notices) != 0 {
		t.Errorf("it still says %s", notices[0].text())
	}
	var form []string
	for _, field := range s.get("/").one(".panel").all("input") {
		if field.attribute("type") == "hidden" {
			form = append(form, field.attribute("name"), field.attribute("value"))
		}
	}
	s.correct(append(form, "charset", "windows-1250")...)
	s.says("/table?table=customers", http.StatusOK, "Tromsř")
	if p := s.correct(append(form, "other", "klingon")...); p.StatusCode != http.StatusBadRequest {
		t.Errorf("an unknown code page: %s", p.Status)
	}

	kept := start(t, fixture.Write(t, t.TempDir(), "kept.yaml", []byte(s.get("/description.yaml").body)))
	for _, address := range []string{"/table/rows.csv?table=orders", "/table/rows.csv?table=customers"} {
		if got, want := kept.get(address).body, s.get(address).body; got != want {
			t.Errorf("%s from the description starts %.200q, want %.200q", address, got, want)
		}
	}
}

func TestALockedFileIsOpenedByAForm(t *testing.T) {
	folder := t.TempDir()
	fixture.TPS(t, folder, "open.tps", "for all")
	locked := tpsgen.File{Password: "sesame", Tables: []tpsgen.Table{{Fields: []tpsgen.Field{{Name: "V", Type: tpsgen.String, Size: 9}}, Rows: slices.Values([][]any{{"treasure"}})}}}
	if err := locked.WriteFile(filepath.Join(folder, "cave.tps")); err != nil {
		t.Fatal(err)
	}
	fixture.PLDATA(t, folder, "firm.pld", fixture.Main(fixture.Marker("staff", "Ann Lee"), fixture.Users("ann"), fixture.Rights([]string{"FR"})))
	s := start(t, folder)
	s.says("/", http.StatusOK, "locked with a password", "cave.tps", "needs a user name", "firm.pld")
	s.says("/table?table=cave", http.StatusForbidden, "Unlock")
	s.says("/search?text=all", http.StatusOK, "for all", "Not searched in full: cave.tps")
	s.correct("what", "owner", "password", "wrong")
	s.says("/table?table=cave", http.StatusForbidden, "letter case matters", "Unlock")
	for _, p := range []page{
		s.correct("what", "owner", "password", "sesame", "return", "/table?table=cave"), s.correct("what", "login", "user", "ann", "password", "ann!"),
		s.says("/table?table=cave", http.StatusOK, "treasure"), s.says("/table?table=staff", http.StatusOK, "Ann Lee"), s.get("/"), s.get("/description.yaml"),
	} {
		if all := p.Request.URL.String() + p.body; p.StatusCode != http.StatusOK || strings.Contains(all, "sesame") || strings.Contains(all, "ann!") {
			t.Errorf("%s: %s", p.Status, all)
		}
	}
}

func TestADamagedFileSaysSo(t *testing.T) {
	folder := t.TempDir()
	whole := fixture.Read(t, filepath.Join(shop, "order_lines.tps"))
	fixture.Write(t, folder, "lines.tps", whole[:len(whole)-1])
	fixture.TPS(t, folder, "sound.tps", "all well")
	s := start(t, folder)
	s.says("/", http.StatusOK, "Damaged, and read as far as possible", "lines.tps")
	s.says("/table?table=lines", http.StatusOK, "rows may be missing", "1001")
	s.correct("what", "refuse")
	s.says("/table?table=lines", http.StatusUnprocessableEntity, "lines.tps is damaged", "Show what is left")
	s.correct("what", "recover")
	s.says("/table?table=lines", http.StatusOK, "rows may be missing", "1001")
	if p := s.says("/table?table=sound", http.StatusOK, "all well"); strings.Contains(p.body, "damaged") {
		t.Errorf("the sound table says %s", p.one(".notice").text())
	}
}

func TestSubfoldersCanBeTakenIn(t *testing.T) {
	folder := t.TempDir()
	fixture.TPS(t, filepath.Join(folder, "2019"), "stock.tps", "old stock")
	s := start(t, folder)
	if p := s.get("/"); !strings.Contains(p.one(".trouble").text(), "Take these in") {
		t.Errorf("got %s", p.one("main").text())
	}
	s.correct("what", "reach")
	s.says("/table?table=y2019.stock", http.StatusOK, "old stock")
}
